// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl join" takes each step in turn, and undoes them all if one fails. */
#include <signal.h>

#include "marasctl/join/lock.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/command.h"

static volatile sig_atomic_t is_interrupted;

static void interrupt(int signal)
{
	is_interrupted = true;
}

static int join_begin_record(struct join *join, struct error *error)
{
	if (lock_take(LOCK_JOIN, error))
		return -1;
	if (record_exists() || persist_is_idle())
		return error_set(
			error,
			"this node has joined a mesh already; run \"marasctl leave\" first");
	record_begin(&join->record, join->plan.name, join->plan.args);
	/* One may still run if the last record was removed by hand. */
	return service_stop(error);
}

static void join_report(const struct plan *plan)
{
	printf("joined \"%s\" as", plan->name);
	for (int i = 0; i < FAMILIES; i++) {
		const struct plan_family *family = &plan->families[i];

		if (family->is_used)
			printf(" %s/%u",
			       address_string(&family->address.address),
			       family->address.bits);
	}
	putchar('\n');
}

/* The checks come first, before the user's connection is taken away. */
static join_step *const steps[] = {
	join_begin_record,
	join_check_interfaces,
	join_check_prefixes,
	join_check_daemon,
	join_check_persist,
	join_prepare_encryption,
	/* The country decides which channels pass the check. */
	join_set_country,
	join_check_channels,
	join_load_module,
	join_take_interfaces,
	join_choose_channels,
	join_enter_cells,
	join_add_addresses,
	join_start_daemon,
	join_resolve_conflicts,
	join_persist,
	join_start_service,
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
		join_report(&join.plan);
	} else {
		status = EXIT_FAILURE;
		if (json_array_size(join.record.changes) &&
		    leave_undo(&join.record))
			puts("everything was put back");
	}
	record_free(&join.record);
	plan_free(&join.plan);
	return status;
}

const struct command join_command = {
	.name = "join",
	.arguments =
		"INTERFACE... NAME [--link ibss|mesh] [--channel NUMBER[,NUMBER]...]\n"
		"       [--width 20|40|80] [--country CODE] [--broadcast-rate MBPS]\n"
		"       [--passphrase-file FILE | --ask-passphrase] [--persist]\n"
		"       [--address ADDRESS/LENGTH]... [--prefix PREFIX]...\n"
		"       [--ipv4-only | --ipv6-only] [--key-file FILE] [--protocol NAME]\n"
		"       [--announce PREFIX]... [--config FILE] [-- FLAGS OF MARASD]",
	.help = "put radios and cables in the mesh of that name, and start routing",
	.run = join_run,
};
