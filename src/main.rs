//! The `finitary` binary: the command of the library, on the allocator mimalloc.
//!
//! mimalloc also replaces `malloc` and `operator new`, so it sees CaDiCaL's allocations as well as
//! ours. It is set up here because a user of the library must not get it.

use std::ffi::{c_int, c_long, c_void};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_arena_reserve` of `mimalloc.h`: the address space to reserve at a time, in KiB.
const ARENA_RESERVE: c_int = 23;

/// mimalloc's own choice is 1 GiB, for which a harness that limits virtual size kills the process.
const ARENA_KIB: c_long = 32 << 10;

/// In less address space than this, an arena would leave too little for the stacks of threads.
const LEAST_SPACE_FOR_ARENAS: libc::rlim_t = 256 << 20;

unsafe extern "C" {
    fn mi_option_set_default(option: c_int, value: c_long);
    fn mi_register_error(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void);
}

/// The C and C++ libraries allocate before `main` starts, which reserves the first arena.
#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".preinit_array"))]
static BEFORE_ANY_ALLOCATION: extern "C" fn() = configure_allocator;

extern "C" fn configure_allocator() {
    let mut space = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `space` is valid for writing, and no other thread uses the allocator yet.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut space);
        let arena = if space.rlim_cur < LEAST_SPACE_FOR_ARENAS { 0 } else { ARENA_KIB };
        mi_option_set_default(ARENA_RESERVE, arena);
        mi_register_error(on_allocator_error, std::ptr::null_mut());
    }
}

extern "C" fn on_allocator_error(error: c_int, _: *mut c_void) {
    if error == libc::ENOMEM || error == libc::EOVERFLOW {
        finitary::end_out_of_memory();
    }
}

fn main() {
    // Not every system has `.preinit_array`.
    configure_allocator();
    finitary::run_command_line()
}
