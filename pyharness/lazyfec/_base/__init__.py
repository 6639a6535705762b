"""What every layer needs: the C library, argument checks, memory, extras and files."""
