"""All that reaches into numba and LLVM, so that laws and mechanics read as plain Python.

`numba.core`, `numba.np` and `llvmlite` are private to numba and change between its releases. Nothing outside this
package imports them, so a new release of numba is checked, and mended, here alone.

- `kernels`: decorators that compile, and a disk cache. numba's own misses an edited helper in another file.
- `loading`: a cached kernel, loaded without the imports and parsing that only compiling needs.
- `bundle`: many arrays passed by one address, since unpacking a tuple of them costs as much as a small kernel.
- `lanes` and `quads`: eight or four numbers in a vector register. numba vectorises neither branches nor short loops.
- `tables` and `rows`: the solver's own data as lanes, and lanes to and from the records that they point at.
- `spring_table` and `space`: what passes between a solver and its laws, laid out so that lanes are read as they lie.
- `tiles` and `singly`: the loop around a law, on lanes or on numbers, so that a law is written for one spring.
- `batch` and `calls`: calls to that loop by its address, so that the solver compiles once, whatever laws a model has.
- `threads` and `turns`: one kernel shared among threads, with no sum split, so that no result depends on their number.
- `lapack`: LAPACK's routines, which threads call without going back to Python.
"""
