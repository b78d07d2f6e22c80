// R looks for R_init_cgw, and a reference from C keeps the linker from dropping the Rust library.

void R_init_cgw_extendr(void *dll);

void R_init_cgw(void *dll) {
    R_init_cgw_extendr(dll);
}
