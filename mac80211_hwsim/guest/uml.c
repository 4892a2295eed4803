// SPDX-License-Identifier: GPL-2.0-only
/* Builds the command line of User-Mode Linux, and pins it to a core. */
#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/personality.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/statvfs.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "guest/machine.h"

/* 2025-01-01 00:00 UTC: programs seed their own generators from the date. */
#define START_OF_TIME_NS "1735689600000000000"
#define MAX_GUESTS_PER_CORE 16

int uml_probe(struct error *error)
{
	int status = 0;
	pid_t child = fork();

	if (child < 0)
		return error_set(error, "cannot fork: %m");
	if (child == 0)
		_exit(ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0);
	TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
	if (status)
		return error_set(error, "this process may not use ptrace");
	return 0;
}

void uml_arguments(const struct machine *machine, struct arguments *arguments)
{
	const struct guest_options *options = machine->options;
	const char *exchange = machine->exchange.path;

	arguments_add(arguments, "%s/kernel", machine->kernel_dir);
	arguments_add_words(arguments, MACHINE_KERNEL_OPTIONS
			    " stderr=2 console=stderr con=null umid=uml"
			    " root=/dev/root rootfstype=hostfs ro"
			    " devtmpfs.mount=0");
	arguments_add(arguments, "mem=%uM", options->memory_mb);
	arguments_add(arguments, "uml_dir=%s", exchange);
	arguments_add(arguments, "host_output=%s/" EXCHANGE_STREAM, exchange);
	arguments_add(arguments, "init=%s/" EXCHANGE_INIT, exchange);
	arguments_add(arguments, EXCHANGE_VARIABLE "=%s", exchange);
	arguments_add(arguments, "random.fixed_seed=%" PRIu64, options->seed);
	/* Virtual time would race ahead while a person thinks. */
	arguments_add_words(arguments,
			    options->interactive ?
				    "con1=fd:0,fd:1" :
				    "time-travel=inf-cpu "
				    "time-travel-start=" START_OF_TIME_NS);
}

/*
 * A name in the abstract socket namespace is a lock that needs no file. The
 * socket stays open in the guest, and so is released however that ends.
 */
static bool lock_core(int lock, int core, int slot)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };

	snprintf(name.sun_path + 1, sizeof(name.sun_path) - 1,
		 "maras-lab/core/%d/%d", core, slot);
	return bind(lock, (struct sockaddr *)&name, sizeof(name)) == 0;
}

/*
 * Each system call in the guest is two switches between host processes, which
 * cost several times more across cores. Take the core with the fewest guests,
 * starting from the one that the scheduler found for us.
 */
static void pin_to_core(void)
{
	int lock = socket(AF_UNIX, SOCK_DGRAM, 0);
	int first = sched_getcpu();
	cpu_set_t cores;

	if (lock < 0 || first < 0 ||
	    sched_getaffinity(0, sizeof(cores), &cores))
		return;
	for (int i = 0; i < MAX_GUESTS_PER_CORE * CPU_SETSIZE; i++) {
		int core = (first + i) % CPU_SETSIZE;

		if (CPU_ISSET(core, &cores) &&
		    lock_core(lock, core, i / CPU_SETSIZE)) {
			CPU_ZERO(&cores);
			CPU_SET(core, &cores);
			sched_setaffinity(0, sizeof(cores), &cores);
			return;
		}
	}
}

/* The guest's memory is a file. Containers have a small, noexec /dev/shm. */
static const char *memory_dir(const struct machine *machine)
{
	uint64_t needed = (uint64_t)machine->options->memory_mb << 20;
	struct statvfs shm;

	if (access("/dev/shm", W_OK) || statvfs("/dev/shm", &shm) ||
	    shm.f_flag & ST_NOEXEC || shm.f_bavail * shm.f_frsize < needed)
		return machine->exchange.path;
	return "/dev/shm";
}

void uml_prepare(const struct machine *machine)
{
	setenv("TMPDIR", memory_dir(machine), 1);
	/* The guest kernel hashes addresses, so they must be the same each run. */
	personality(ADDR_NO_RANDOMIZE);
	pin_to_core();
}
