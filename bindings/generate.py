"""Writes the Fortran module and the MATLAB constants from include/hydrogen.h.

With --check it writes nothing, and fails if either is out of date. In both cases it refuses a
header that Fortran or MATLAB's loadlibrary could not take: the header may hold only integer
constants, opaque structs, and functions of the few types in SCALARS.
"""

import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICE = "Generated from include/hydrogen.h by bindings/generate.py: do not edit."

SCALARS = {
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "size_t": "integer(c_size_t)",
    "double": "real(c_double)",
    "char": "character(kind=c_char)",
}

# C does not say whether an output is one number or an array, so its name does.
ARRAYS = {"capacity", "costs", "design", "margins", "resiliences", "values", "violations"}
NUMBERS = {"bytes", "changed", "cost", "count", "index", "length", "location", "outcome"}
NUMBERS |= {"resilience", "scratch_bytes", "value"}

# The limit of both Fortran and MATLAB.
LONGEST_NAME = 63


@dataclass
class Header:
    """What hydrogen.h declares. Each function has the C text of its parameters."""

    constants: dict[str, int]
    functions: dict[str, list[str]]


def parse(text: str) -> Header:
    """Reads the header, and exits at anything that it does not know."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    header = Header({}, {})
    frame = r"#(ifndef HYDROGEN_H|define HYDROGEN_H|include <std(def|int)\.h>|endif)"
    for line in re.findall(r"^\s*(#.*?)\s*$", text, flags=re.MULTILINE):
        if constant := re.fullmatch(r"#define (HYDROGEN_\w+) (-?\d+)", line):
            header.constants[constant[1]] = int(constant[2])
        elif not re.fullmatch(frame, line):
            sys.exit(f"not an integer constant: {line}")
    for statement in re.sub(r"^\s*#.*", "", text, flags=re.MULTILINE).split(";"):
        statement = " ".join(statement.split())
        if function := re.fullmatch(r"int32_t (hydrogen_\w+)\(([^()]*)\)", statement):
            header.functions[function[1]] = [it for it in function[2].split(", ") if it != "void"]
        elif not re.fullmatch(r"(typedef struct (\w+) \2)?", statement):
            sys.exit(f"neither an opaque struct nor a plain function: {statement}")
    seen: set[str] = set()
    for name in [*header.constants, *header.functions]:
        if len(name) > LONGEST_NAME or name.lower() in seen:
            sys.exit(f"too long, or differs from another name by case alone: {name}")
        seen.add(name.lower())
    return header


def dummy_argument(parameter: str) -> tuple[str, str]:
    """The name and the Fortran declaration of a C parameter."""
    parts = re.fullmatch(r"(const )?(struct \w+|\w+) (\**)(\w+)", parameter)
    if not parts:
        sys.exit(f"not a plain parameter: {parameter}")
    is_const, base, stars, name = parts.groups()
    is_opaque = base == "void" or base.startswith("struct ")
    if is_opaque and stars in ("*", "**"):
        return name, f"type(c_ptr), {'value' if stars == '*' else 'intent(inout)'} :: {name}"
    if base not in SCALARS or len(stars) > 1:
        sys.exit(f"not a portable type: {parameter}")
    if not stars:
        return name, f"{SCALARS[base]}, value :: {name}"
    # A call that fails leaves its outputs as they were, which intent(out) would not promise.
    intent = "in" if is_const else "inout"
    is_array = bool(is_const) or base == "char" or name in ARRAYS
    if not is_array and name not in NUMBERS:
        sys.exit(f"add the output `{name}` to ARRAYS or NUMBERS in {__file__}")
    return name, f"{SCALARS[base]}, intent({intent}) :: {name}{'(*)' if is_array else ''}"


def interface(name: str, parameters: list[str]) -> str:
    arguments = [dummy_argument(parameter) for parameter in parameters]
    opening = f"integer(c_int32_t) function {name}({', '.join(it for it, _ in arguments)}) bind(C)"
    body = "".join(f"  {line}\n" for line in ["import", *(line for _, line in arguments)])
    wrapped = " &\n    ".join(textwrap.wrap(opening, 90))
    return textwrap.indent(f"{wrapped}\n{body}end function\n", "    ")


def fortran(header: Header) -> str:
    constants = "".join(
        f"  integer(c_int32_t), parameter :: {name} = {value}\n"
        for name, value in header.constants.items()
    )
    interfaces = "\n".join(interface(*function) for function in header.functions.items())
    return f"""\
! HydroGen for Fortran 2003 and later. Licence: MIT OR Apache-2.0.
! {NOTICE}
!
! hydrogen.h documents every name. A handle or a block is a type(c_ptr), and text that goes in ends
! with c_null_char. Give index_base = 1 for indices that start at 1.
module hydrogen
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int32_t, c_int64_t, c_null_char, &
    c_ptr, c_size_t
  implicit none

{constants}
  interface
{interfaces}  end interface

contains

  ! The text that a call left in a buffer, without its NUL and what follows.
  pure function hydrogen_trim(buffer) result(text)
    character(kind=c_char, len=*), intent(in) :: buffer
    character(kind=c_char, len=index(buffer // c_null_char, c_null_char) - 1) :: text
    text = buffer
  end function
end module
"""


def matlab(header: Header) -> str:
    fields = "".join(
        f"c.{name.removeprefix('HYDROGEN_')} = {value};\n"
        for name, value in header.constants.items()
    )
    return f"""\
function c = constants()
%CONSTANTS The constants of hydrogen.h, which loadlibrary does not import.
%   C = HYDROGEN.CONSTANTS() has a field for each, without the prefix: C.OK, C.NODE_HEAD_M.

% {NOTICE}
{fields}end
"""


def main() -> None:
    header = parse((ROOT / "include/hydrogen.h").read_text())
    outputs = {
        "fortran/hydrogen.f90": fortran(header),
        "matlab/+hydrogen/constants.m": matlab(header),
    }
    for name, text in outputs.items():
        path = ROOT / "bindings" / name
        if sys.argv[1:] != ["--check"]:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{path} is out of date: run python3 bindings/generate.py")


if __name__ == "__main__":
    main()
