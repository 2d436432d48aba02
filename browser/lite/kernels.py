"""Compile the package's kernels to WebAssembly, from the code that numba makes of them.

numba turns each kernel into LLVM's intermediate code, which is not yet tied to a processor. We run
the tiny jobs of `nothot.compiling.PARTS`, which reach every kernel, and keep that code. Each kernel
gets an entry point that reads its arguments from an array of 64-bit slots. LLVM then optimises the
whole for wasm32, and wasm-ld makes a library of it. nothot_wasm.py fills the slots.
"""

import ctypes
import importlib
import json
import os
import pkgutil
import re
import sys
import tempfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any, cast

from lite import CACHE, HERE, ROOT, BuildError, run
from lite.runtime import sha256

TRIPLE = "wasm32-unknown-emscripten"
#: What the Emscripten of the pinned Pyodide can load.
FEATURES = (
    "+nontrapping-fptoint,+sign-ext,+mutable-globals,"
    "-reference-types,-multivalue,-call-indirect-overlong"
)
LINKER = sys.executable, "-m", "ziglang", "wasm-ld"
COMPILER = sys.executable, "-m", "ziglang", "cc", "-target", "wasm32-emscripten", "-mcpu=mvp"
_ENTRY = "nothot_entry_"
#: Stands for stop.c's function while the tiny jobs run on this machine.
_NEVER = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 0)

#: For each kernel, the name of its entry point for each signature.
Manifest = dict[str, dict[str, str]]


def kinds(kind: Any) -> Iterator[str]:
    """Spell one of numba's types as nothot_wasm spells a value of it."""
    from numba import types
    from numba.np.numpy_support import as_dtype

    if isinstance(kind, types.Array) and kind.layout == "C":
        dtype = as_dtype(kind.dtype)
        yield f"{dtype.kind}{dtype.itemsize}[{kind.ndim}]"
    elif isinstance(kind, types.BaseTuple):
        for item in cast(Any, kind):
            yield from kinds(item)
    elif isinstance(kind, types.Record):
        yield f"record{kind.size}"
    elif isinstance(kind, types.Integer | types.Boolean):
        yield "int"
    elif kind == types.float64:
        yield "float"
    else:
        raise BuildError(f"a kernel takes a {kind}; use contiguous arrays, records and numbers")


def _keep_intermediate_code() -> None:
    """Make each of numba's libraries remember its code, before that is optimised for this CPU."""
    from numba.core.codegen import CPUCodeLibrary

    libraries: Any = CPUCodeLibrary
    add = libraries.add_ir_module

    def add_and_keep(library: Any, module: Any) -> None:
        vars(library).setdefault("kept", []).append(str(module))
        add(library, module)

    libraries.add_ir_module = add_and_keep


def _let_kernels_hear_stop() -> None:
    """With no other thread to set `stop`, they must ask Python. Call this before they load."""
    import llvmlite.binding as llvm
    from numba import types

    from nothot._kernels import jit, stopping

    llvm.add_symbol("nothot_interrupted", ctypes.cast(_NEVER, ctypes.c_void_p).value)
    interrupted = types.ExternalFunction("nothot_interrupted", types.int32())

    def stopped(stop: Any) -> bool:
        if stop[0] == 0 and interrupted():
            stop[0] = 1
        return stop[0] != 0

    stopping.stopped = jit.inlined(stopped)


def compiled_kernels() -> list[Any]:
    """Every kernel of the package, as a dispatcher that has been compiled."""
    from nothot import _kernels, compiling
    from nothot._kernels import jit

    if not jit.COMPILED:
        raise BuildError("numba is not compiling; unset NUMBA_DISABLE_JIT")
    for module in pkgutil.iter_modules(_kernels.__path__):
        importlib.import_module(f"nothot._kernels.{module.name}")
    for part in compiling.PARTS.values():
        part()
    if unreached := [name_of(kernel) for kernel in jit.KERNELS if not kernel.overloads]:
        raise BuildError(
            f"no job in nothot.compiling.PARTS calls {', '.join(unreached)}, so its signature is "
            "not known; add a tiny one that does"
        )
    return jit.KERNELS


def name_of(kernel: Any) -> str:
    """The name by which the browser asks for a kernel."""
    return f"{kernel.py_func.__module__}.{kernel.py_func.__name__}"


def _libraries(library: Any, seen: set[Any]) -> Iterator[Any]:
    if library not in seen:
        seen.add(library)
        yield library
        for linked in library._linking_libraries:
            yield from _libraries(linked, seen)


def _add_entry(module: Any, name: str, compiled: Any) -> None:
    """Add `int name(int64 *slots)`. It is not 0 if the kernel raised; slot 0 gets its result."""
    from llvmlite import ir
    from numba import types

    described, slot_type = compiled.fndesc, ir.IntType(64)
    if described.restype not in (types.none, types.int64):
        raise BuildError(f"{described.qualname} must return an int or None")
    call = compiled.target_context.call_conv.get_function_type(
        described.restype, described.argtypes
    )
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [slot_type.as_pointer()]), name)
    code, (slots,) = ir.IRBuilder(entry.append_basic_block()), entry.args
    begin = module.globals.get("nothot_begin")
    code.call(begin or ir.Function(module, ir.FunctionType(ir.VoidType(), []), "nothot_begin"), [])
    result, exception = (code.alloca(pointer.pointee) for pointer in call.args[:2])
    arguments = [result, exception]
    for index, wanted in enumerate(call.args[2:]):
        slot = code.load(code.gep(slots, [slot_type(index)]))
        is_float = wanted == ir.DoubleType()
        convert = code.inttoptr if wanted.is_pointer else code.bitcast if is_float else code.trunc
        arguments.append(convert(slot, wanted))
    status = code.call(ir.Function(module, call, described.mangled_name), arguments)
    code.store(code.load(result) if described.restype == types.int64 else slot_type(0), slots)
    code.ret(code.zext(code.icmp_signed(">", status, status.type(0)), ir.IntType(32)))


def _intermediate_code() -> tuple[list[str], Manifest]:
    from llvmlite import ir

    _keep_intermediate_code()
    _let_kernels_hear_stop()
    texts: list[str] = []
    manifest: Manifest = {}
    entries, seen = ir.Module(), set[Any]()
    for kernel in compiled_kernels():
        by_signature = manifest.setdefault(name_of(kernel), {})
        for signature, compiled in kernel.overloads.items():
            name = f"{_ENTRY}{len(manifest)}_{len(entries.functions)}"
            by_signature[" ".join(word for kind in signature for word in kinds(kind))] = name
            _add_entry(entries, name, compiled)
            for library in _libraries(compiled.library, seen):
                # The rest is the wrapper through which desktop Python calls the kernel.
                texts += [t for t in getattr(library, "kept", []) if "_ZN7cpython" not in t]
    return [*texts, str(entries)], manifest


def _object_code(texts: list[str]) -> bytes:
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(TRIPLE).create_target_machine(
        features=FEATURES, opt=3, reloc="pic", codemodel="default"
    )
    target = f'target datalayout = "{machine.target_data}"\ntarget triple = "{TRIPLE}"\n'
    whole = llvm.parse_assembly(target)
    for text in texts:
        text = re.sub(r"(?m)^target (triple|datalayout).*$", "", text)
        part = llvm.parse_assembly(target + text.replace(" common global ", " internal global "))
        for function in part.functions:  # Or it is dropped before its caller has been linked.
            if not function.is_declaration and function.linkage.name.startswith("linkonce"):
                function.linkage = "weak_odr"
        whole.link_in(part)
    for symbol in *whole.functions, *whole.global_variables:
        if not symbol.is_declaration and not symbol.name.startswith(_ENTRY):
            symbol.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(whole, passes)
    whole.verify()
    outside = [function.name for function in whole.functions if function.is_declaration]
    known = r"llvm\..*|sqrt|nothot_begin|nothot_interrupted"
    if absent := [name for name in outside if not re.fullmatch(known, name)]:
        raise BuildError(f"the kernels call {', '.join(absent)}; of C's library, use only sqrt")
    return machine.emit_object(whole)


def build() -> dict[str, bytes]:
    """Return kernels.wasm and its manifest, kernels.json. Both are kept until a source changes."""
    # All of the package, since the callers decide the signatures.
    sources = [Path(__file__), HERE / "stop.c", *ROOT.glob("nothot/**/*.py")]
    stamp = metadata.version("numba").encode() + b"".join(map(Path.read_bytes, sorted(sources)))
    folder = CACHE / f"kernels-{sha256(stamp)[:16]}"
    if not (folder / "kernels.json").is_file():
        folder.mkdir(parents=True, exist_ok=True)
        run("find the linker", *LINKER, "--version")
        with tempfile.TemporaryDirectory() as empty:
            os.environ["NUMBA_CACHE_DIR"] = empty  # A cached kernel has no intermediate code.
            texts, manifest = _intermediate_code()
        (folder / "kernels.o").write_bytes(_object_code(texts))
        options = "-shared", "--experimental-pic", "--unresolved-symbols=import-dynamic", "-s"
        run(
            "compile stop.c",
            *COMPILER,
            "-O2",
            "-fPIC",
            "-c",
            HERE / "stop.c",
            "-o",
            "stop.o",
            cwd=folder,
        )
        objects = "kernels.o", "stop.o"
        run("link the kernels", *LINKER, *options, *objects, "-o", "kernels.wasm", cwd=folder)
        (folder / "kernels.json").write_text(json.dumps(manifest, indent=1))
    return {name: (folder / name).read_bytes() for name in ("kernels.wasm", "kernels.json")}
