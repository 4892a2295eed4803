// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl join" takes each step in turn, and undoes them all if one fails. */
#include <signal.h>

#include "marasctl/command.h"
#include "marasctl/join/steps.h"

static volatile sig_atomic_t is_interrupted;

static void interrupt(int signal)
{
	is_interrupted = true;
}

static int join_check_record(struct join *join, struct error *error)
{
	if (record_lock(error))
		return -1;
	if (record_exists())
		return error_set(
			error,
			"this node has joined a mesh already; run \"marasctl leave\" first");
	return 0;
}

static void join_report(const struct join *join)
{
	printf("joined \"%s\" as", join->name);
	for (int i = 0; i < FAMILIES; i++) {
		const struct join_family *family = &join->families[i];

		if (family->is_used)
			printf(" %s/%u",
			       address_string(&family->address.address),
			       family->address.bits);
	}
	putchar('\n');
}

/* The checks come first, before the user's connection is taken away. */
static int (*const steps[])(struct join *join, struct error *error) = {
	join_check_record,
	join_check_radio,
	join_check_prefixes,
	join_check_daemon,
	join_load_module,
	join_take_radio,
	join_enter_cell,
	join_add_addresses,
	join_start_daemon,
	join_resolve_conflicts,
	NULL,
};

static int join_take_steps(struct join *join, struct error *error)
{
	signal(SIGPIPE, SIG_IGN);
	signal(SIGINT, interrupt);
	signal(SIGTERM, interrupt);
	/* The terminal may be at the far end of the radio's old network. */
	signal(SIGHUP, SIG_IGN);
	setlinebuf(stdout);
	for (size_t i = 0; steps[i]; i++) {
		int result = steps[i](join, error);

		if (is_interrupted)
			return error_set(error, "interrupted");
		if (result)
			return -1;
	}
	return 0;
}

static int join_run(char **args, struct error *error)
{
	struct join join = { 0 };
	int status = EXIT_SUCCESS;

	if (join_parse(&join, args, error)) {
		status = EXIT_USAGE;
	} else if (join_take_steps(&join, error) == 0) {
		join_report(&join);
	} else {
		status = EXIT_FAILURE;
		if (json_array_size(join.record.changes) &&
		    leave_undo(&join.record))
			puts("everything was put back");
	}
	record_free(&join.record);
	json_decref(join.args);
	json_decref(join.daemon_args);
	return status;
}

const struct command join_command = {
	.name = "join",
	.arguments =
		"INTERFACE NAME [--channel NUMBER] [--address ADDRESS/LENGTH]...\n"
		"       [--prefix PREFIX]... [--ipv4-only | --ipv6-only] [--key-file FILE]\n"
		"       [--protocol NAME] [--announce PREFIX]... [--config FILE]\n"
		"       [-- FLAGS OF MARASD]",
	.help = "put a radio in the mesh of that name, and start routing",
	.run = join_run,
};
