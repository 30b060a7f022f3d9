"""The paper's three procedures, and peeling."""
