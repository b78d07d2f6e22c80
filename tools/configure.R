# Finds a Rust toolchain that is new enough, and writes the Makevars for this platform.

fail <- function(problem, needed) {
  message(
    "\ncgw cannot be installed: ", problem, "\n",
    "It needs cargo and rustc ", needed, " or later.\n",
    "* Install Rust as described at https://www.rust-lang.org/tools/install\n",
    "* or, if rustup is there already, run: rustup update stable\n",
    "Then make sure that cargo is on the PATH or in ~/.cargo/bin, and install cgw again.\n"
  )
  quit(status = 1L)
}

find_tool <- function(name, needed) {
  homes <- c(Sys.getenv("HOME"), Sys.getenv("USERPROFILE"))
  program <- paste0(name, if (.Platform$OS.type == "windows") ".exe")
  places <- c(Sys.which(name), file.path(homes, ".cargo", "bin", program))
  path <- unname(places[file.exists(places)][1L])
  if (is.na(path)) {
    fail(paste(name, "was not found."), needed)
  }
  banner <- suppressWarnings(system2(path, "--version", stdout = TRUE))[1L]
  version <- regmatches(banner, regexpr("[0-9]+[.][0-9]+[.][0-9]+", banner))
  if (length(version) == 0L) {
    fail(paste(path, "does not run."), needed)
  }
  if (numeric_version(version) < needed) {
    fail(paste(name, version, "is too old."), needed)
  }
  message("Using ", banner)
  chartr("\\", "/", path)
}

manifest <- readLines("src/rust/Cargo.toml")
needed <- gsub("[^0-9.]", "", grep("^rust-version =", manifest, value = TRUE))
cargo <- find_tool("cargo", needed)
rustc <- find_tool("rustc", needed)
is_windows <- .Platform$OS.type == "windows"

# R and Rust have several names for some processors.
processor_family <- function(name) {
  known <- c(aarch64 = "^(aarch64|arm64)", x86_64 = "^(x86_64|amd64)", x86 = "^i[3-6]86",
             powerpc64 = "^(powerpc64|ppc64)", riscv64 = "^riscv64", arm = "^arm")
  c(names(Filter(function(pattern) grepl(pattern, name), known)), sub("-.*", "", name))[[1L]]
}

# Stops unless Rust has the standard library of the target. `reason` says why that one is needed.
installed_target <- function(target, reason) {
  libraries <- suppressWarnings(
    system2(rustc, c("--print", "target-libdir", "--target", target), stdout = TRUE)
  )
  if (!any(dir.exists(libraries))) {
    message("\ncgw cannot be installed: Rust lacks the target ", target, ".\n", reason, "\n",
            "Run this, and install cgw again:\n  rustup target add ", target, "\n")
    quit(status = 1L)
  }
  target
}

# R on Windows links with GNU tools, or with LLVM's if clang built it. Rust's default suits neither.
windows_target <- function() {
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CC"), stdout = TRUE)
  is_llvm <- R.version$arch == "aarch64" || any(grepl("clang", compiler))
  installed_target(paste0(R.version$arch, "-pc-windows-", if (is_llvm) "gnullvm" else "gnu"),
                   "R on Windows cannot link with Rust's default target.")
}

# Empty if Rust builds for R's processor by default. It need not: Apple silicon also runs R or Rust
# for Intel, and the library would then fail to load.
unix_target <- function() {
  host <- sub("^host: ", "", grep("^host: ", system2(rustc, "-vV", stdout = TRUE), value = TRUE))
  if (processor_family(host) == processor_family(R.version$arch)) {
    return("")
  }
  installed_target(sub("^[^-]*", R.version$arch, host),
                   sprintf("R is for %s, and Rust for %s.", R.version$arch, sub("-.*", "", host)))
}

# A named target moves the library, so the build and the link must agree on it.
named <- Sys.getenv("CARGO_BUILD_TARGET")
target <- if (is_windows) windows_target() else if (nzchar(named)) named else unix_target()

# Developers name a lasting directory here, so that cargo can reuse its work.
kept <- Sys.getenv("CARGO_TARGET_DIR")
values <- c(
  CARGO = cargo,
  CARGO_PATH = dirname(cargo),
  TARGET_DIR = if (nzchar(kept)) kept else "rust/target",
  DISPOSABLE = if (nzchar(kept)) "" else "rust/target",
  CARGO_FLAGS = if (file.exists("src/rust/vendor.tar.xz")) "--offline" else "",
  TARGET_SUBDIR = if (nzchar(target)) paste0(target, "/") else "",
  # Rust's standard library brings 2 MB of debugging information and local symbols, which R's
  # checks would count.
  SYSTEM_LIBS = "-Wl,-S -Wl,-x",
  EXTRA_ENV = ""
)
output <- "src/Makevars"
if (nzchar(target)) {
  values[["CARGO_FLAGS"]] <- paste(values[["CARGO_FLAGS"]], "--target", target)
}
if (is_windows) {
  values[["CARGO_PATH"]] <- sub("^([A-Za-z]):", "/\\1", dirname(cargo))
  values[["SYSTEM_LIBS"]] <- "-lws2_32 -ladvapi32 -luserenv -lbcrypt -lntdll"
  # Rust's GNU target links libgcc_eh, which Rtools folds into libgcc. An empty archive stands in.
  stand_in <- file.path(normalizePath("src", "/"), ".cargo", "lib")
  dir.create(stand_in, recursive = TRUE, showWarnings = FALSE)
  file.create(file.path(stand_in, "libgcc_eh.a"))
  values[["EXTRA_ENV"]] <- paste0(
    "LIBRARY_PATH=\"", stand_in, "\" ",
    "CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32.static.posix-gcc.exe"
  )
  output <- "src/Makevars.win"
}

makevars <- readLines("src/Makevars.in")
for (name in names(values)) {
  makevars <- gsub(paste0("@", name, "@"), values[[name]], makevars, fixed = TRUE)
}
connection <- file(output, "wb")
writeLines(makevars, connection)
close(connection)
