//! The `probant` command.

#[global_allocator]
static HEAP: probant_heap::Heap = probant_heap::Heap;

fn main() -> std::process::ExitCode {
    probant::cli::main()
}
