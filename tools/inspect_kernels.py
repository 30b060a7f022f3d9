"""For each kernel, what its compiled form holds: vector operations, vector population counts,
allocations.
"""

import re

from hybrid.kernels.ahead import all_kernels
from tools.common import print_table


def main() -> None:
    rows = []
    for kernel in all_kernels():
        module = kernel.compile(None).inspect_llvm(kernel.signature)
        # The kernel, without its Python wrapper.
        body = module[module.index("define ") :].split("\n}\n")[0]
        patterns = (
            r"= \w+ [^\n]*<\d+ x i(32|64)>",
            r"call [^\n]*llvm\.ctpop\.v",
            r"call [^\n]*(NRT_|malloc)",
        )
        rows.append(
            [kernel.function.__name__, *(len(re.findall(pattern, body)) for pattern in patterns)]
        )
    print_table(("kernel", "vector operations", "vector population counts", "allocations"), rows)


if __name__ == "__main__":
    main()
