// SPDX-License-Identifier: GPL-2.0-only
/* Launches a guest, relays its output, and judges how it ended. */
#include "guest/guest.h"

#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "guest/console.h"
#include "guest/installation.h"
#include "guest/job.h"
#include "lib/textfile.h"
#include "util/process.h"

#define RELAY_INTERVAL_MS 40
#define BOOT_TIMEOUT_S 180
#define KVM_BOOT_TIMEOUT_S 12
#define DEBUG_SLOWDOWN 4

/* Besides an exit status and -1: the command never started. */
#define NOT_BOOTED (-2)

static int complete_options(struct guest_options *options, struct error *error)
{
	options->kernel = options->kernel ?: "stock";
	options->cpus = options->cpus ?: machine_is_debug(options) ? 2 : 1;
	options->memory_mb = options->memory_mb ?: 1024;
	if (!strcmp(options->kernel, "uml"))
		return error_set(error,
				 "QEMU cannot boot uml; use --place uml");
	if (options->cpus > GUEST_MAX_CPUS)
		return error_set(error, "a guest has at most %d CPUs",
				 GUEST_MAX_CPUS);
	if (options->memory_mb < GUEST_MIN_MEMORY_MB ||
	    options->memory_mb > GUEST_MAX_MEMORY_MB)
		return error_set(error, "a guest has %d to %d MB of memory",
				 GUEST_MIN_MEMORY_MB, GUEST_MAX_MEMORY_MB);
	return 0;
}

/* Runs scripts/guest-NAME, with an option or none, and keeps what it prints. */
static int ask_script(const char *name, const char *option, const char *kernel,
		      char answer[PATH_MAX], struct error *error)
{
	struct arguments arguments = { 0 };
	struct spawn script = { .output = spawn_capture_open(error) };
	char *output;
	int result;

	if (script.output < 0)
		return -1;
	arguments_add(&arguments, "%s/scripts/guest-%s",
		      installation_data_dir(), name);
	arguments_add_words(&arguments, option);
	arguments_add(&arguments, "%s", kernel);
	script.argv = arguments.argv;
	result = process_run(&script, error);
	arguments_free(&arguments);
	output = spawn_capture_close(script.output);
	snprintf(answer, PATH_MAX, "%s", output ?: "");
	answer[strcspn(answer, "\n")] = '\0';
	free(output);
	if (!result && script.status)
		return error_set(
			error,
			"cannot get the %s of the %s guest; the cause is above",
			name, kernel);
	return result;
}

static void give_up_uml(struct guest_options *options, const struct error *why)
{
	fprintf(stderr,
		"maras-lab: User-Mode Linux cannot run here (%s); using QEMU, in real time\n",
		why->text);
	options->place = GUEST_QEMU;
}

static int prepare(struct machine *machine, struct guest_options *options,
		   struct error *error)
{
	const char *kernel = machine->kernel_name;

	if (complete_options(options, error))
		return -1;
	if (options->place == GUEST_UML && uml_probe(error))
		give_up_uml(options, error);
	machine->options = options;
	if (ask_script("kernel", "--resolve",
		       options->place == GUEST_UML ? "uml" : options->kernel,
		       machine->kernel_name, error) ||
	    ask_script("kernel", "", kernel, machine->kernel_dir, error))
		return -1;
	machine->kvm = options->place == GUEST_QEMU && qemu_has_kvm(machine);
	return ask_script("module", "", kernel, machine->module, error);
}

int guest_prepare(struct guest_options *options, struct error *error)
{
	struct machine machine;

	return prepare(&machine, options, error);
}

int guest_identify(struct guest_options *options,
		   struct guest_identity *identity, struct error *error)
{
	char path[PATH_MAX + sizeof("/release")];
	struct machine machine;
	char *release;

	if (prepare(&machine, options, error))
		return -1;
	snprintf(path, sizeof(path), "%s/release", machine.kernel_dir);
	release = textfile_read(path, NAME_MAX, error);
	if (!release)
		return -1;
	/* The scripts name these directories by digests of what went in. */
	snprintf(identity->kernel, sizeof(identity->kernel), "%s %s",
		 basename(machine.kernel_dir), release);
	snprintf(identity->module, sizeof(identity->module), "%s",
		 basename(dirname(machine.module)));
	free(release);
	return 0;
}

static time_t now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec;
}

static bool has_booted(const struct machine *machine)
{
	return !faccessat(machine->exchange.fd, EXCHANGE_BOOTED, F_OK, 0);
}

static int check_time(const struct machine *machine, time_t elapsed_s,
		      struct error *error)
{
	unsigned int timeout_s = machine->options->timeout_s;
	int boot_s = machine->kvm ? KVM_BOOT_TIMEOUT_S : BOOT_TIMEOUT_S;

	if (machine_is_debug(machine->options))
		boot_s *= DEBUG_SLOWDOWN;
	if (timeout_s && elapsed_s > timeout_s)
		return error_set(error, "the guest ran out of its %u s",
				 timeout_s);
	if (elapsed_s > boot_s && !has_booted(machine)) {
		error_set(error, "the guest did not boot in %d s", boot_s);
		return NOT_BOOTED;
	}
	return 0;
}

/* Passes the command's output on until the guest ends, or must be ended. */
static int supervise(const struct machine *machine, struct spawn *child,
		     struct error *error)
{
	int output = exchange_open(&machine->exchange, EXCHANGE_STDOUT);
	int errors = exchange_open(&machine->exchange, EXCHANGE_STDERR);
	time_t start_s = now_s();
	bool ended = false;
	int result = 0;

	while (!ended && !result) {
		ended = spawn_poll(child, RELAY_INTERVAL_MS);
		if (exchange_relay(output, STDOUT_FILENO) ||
		    exchange_relay(errors, STDERR_FILENO))
			result = error_set(error,
					   "cannot write the output: %m");
		else if (process_interruption())
			result = -1;
		else if (!ended)
			result = check_time(machine, now_s() - start_s, error);
	}
	spawn_signal(child, SIGKILL);
	spawn_wait(child);
	close(output);
	close(errors);
	return result;
}

static void prepare_child(const void *context)
{
	const struct machine *machine = context;
	const struct rlimit no_core = { 0, 0 };

	setrlimit(RLIMIT_CORE, &no_core);
	if (machine->options->place == GUEST_UML)
		uml_prepare(machine);
}

static int run_machine(const struct machine *machine, struct error *error)
{
	int console = exchange_open(&machine->exchange, EXCHANGE_CONSOLE);
	bool interactive = machine->options->interactive;
	struct arguments arguments = { 0 };
	struct spawn child = {
		.input = interactive ? 0 : SPAWN_NULL,
		.output = interactive ? 0 : console,
		.errors = console,
		.has_session = true,
		.kills_group = true,
		.death_signal = SIGKILL,
		.prepare = prepare_child,
		.context = machine,
	};
	int result;

	if (machine->options->place == GUEST_UML)
		uml_arguments(machine, &arguments);
	else
		qemu_arguments(machine, &arguments);
	child.argv = arguments.argv;
	result = spawn_start(&child, error);
	if (!result)
		result = supervise(machine, &child, error);
	arguments_free(&arguments);
	close(console);
	return result;
}

/* A guest that is killed leaves the terminal raw and its streams nonblocking. */
static int run_on_terminal(const struct machine *machine, struct error *error)
{
	int input_flags = fcntl(STDIN_FILENO, F_GETFL);
	int output_flags = fcntl(STDOUT_FILENO, F_GETFL);
	struct termios modes;
	bool is_terminal = !tcgetattr(STDIN_FILENO, &modes);
	int result = run_machine(machine, error);

	if (is_terminal)
		tcsetattr(STDIN_FILENO, TCSANOW, &modes);
	fcntl(STDIN_FILENO, F_SETFL, input_flags);
	fcntl(STDOUT_FILENO, F_SETFL, output_flags);
	return result;
}

static int read_outcome(const struct machine *machine, const char *log,
			struct error *error)
{
	const char *cause = console_find_cause(log);
	int length = console_line_length(cause);
	size_t size = 0;
	char *status = exchange_read(&machine->exchange, EXCHANGE_STATUS,
				     &size);
	int result = size == 1 ? (unsigned char)*status : -1;

	free(status);
	if (!has_booted(machine)) {
		error_set(error, "the guest did not boot: %.*s", length, cause);
		return NOT_BOOTED;
	}
	if (console_find_fault(log))
		return error_set(error, "the guest's kernel reported: %.*s",
				 length, cause);
	if (result < 0)
		return error_set(error, "the guest stopped early: %.*s", length,
				 cause);
	return result;
}

/* Then the guest boots again without KVM, and only that console is of use. */
static bool blames_kvm(const struct machine *machine, int result)
{
	return result == NOT_BOOTED && machine->kvm;
}

static int boot(struct machine *machine, struct error *error)
{
	size_t size;
	char *log;
	int result;

	if (exchange_create(&machine->exchange, error))
		return -1;
	result = job_write(machine, error);
	if (!result)
		result = machine->options->interactive ?
				 run_on_terminal(machine, error) :
				 run_machine(machine, error);
	log = exchange_read(&machine->exchange, EXCHANGE_CONSOLE, &size);
	if (!result)
		result = read_outcome(machine, log ?: "", error);
	if (process_interruption())
		result = error_set(error, "interrupted");
	else if (result < 0 && log && !blames_kvm(machine, result))
		console_print(log, stderr);
	free(log);
	exchange_remove(&machine->exchange);
	return result;
}

int guest_run(struct guest_options *options, struct error *error)
{
	struct machine machine;
	int result;

	process_defer_signals();
	result = prepare(&machine, options, error) ?: boot(&machine, error);
	if (result == NOT_BOOTED && options->place == GUEST_UML) {
		give_up_uml(options, error);
		result = prepare(&machine, options, error) ?:
				 boot(&machine, error);
	}
	if (blames_kvm(&machine, result)) {
		qemu_give_up_kvm(&machine);
		result = boot(&machine, error);
	}
	process_restore_signals();
	return result < 0 ? -1 : result;
}
