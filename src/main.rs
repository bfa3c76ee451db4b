fn main() -> std::process::ExitCode {
    roughmill::main()
}
