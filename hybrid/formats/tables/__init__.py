"""Tables, from bytes to cells (`sheet` and its readers) to columns (`headings`, `numbers`,
`items`).
"""
