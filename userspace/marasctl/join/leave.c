// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl leave" undoes the recorded changes, from the last to the first. */
#include <signal.h>

#include "marasctl/command.h"
#include "marasctl/field.h"
#include "marasctl/join/steps.h"

static const struct {
	const char *change;
	int (*undo)(struct record *record, json_t *change, struct error *error);
} undo_ops[] = {
	{ "module", undo_module },
	{ "network-manager", undo_network_manager },
	{ "supplicant", undo_supplicant },
	{ "rfkill", undo_rfkill },
	{ "radio", undo_radio },
	{ "daemon", undo_daemon },
	{ "unit", undo_unit },
};

static int undo(struct record *record, json_t *change, struct error *error)
{
	const char *name = field_text(change, "change");

	for (size_t i = 0; i < sizeof(undo_ops) / sizeof(*undo_ops); i++)
		if (strcmp(undo_ops[i].change, name) == 0)
			return undo_ops[i].undo(record, change, error);
	return error_set(error, "this marasctl cannot undo \"%.40s\"", name);
}

bool leave_undo(struct record *record)
{
	bool is_clean = true;
	struct error error;
	size_t count;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGHUP, SIG_IGN);
	while ((count = json_array_size(record->changes))) {
		if (undo(record, json_array_get(record->changes, count - 1),
			 &error)) {
			fprintf(stderr, "marasctl: %s\n", error.text);
			is_clean = false;
		}
		record_pop(record);
	}
	return is_clean;
}

static int leave_run(char **args, struct error *error)
{
	struct record record;
	bool is_clean;

	if (*args)
		return argument_reject(*args, error);
	if (record_lock(error))
		return EXIT_FAILURE;
	if (!record_exists()) {
		puts("there is no join to undo in this network namespace");
		return EXIT_SUCCESS;
	}
	if (record_load(&record, error))
		return EXIT_FAILURE;
	is_clean = leave_undo(&record);
	printf("left \"%s\"\n", record.name);
	record_free(&record);
	return is_clean ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command leave_command = {
	.name = "leave",
	.arguments = "",
	.help = "stop routing, and put back all that join changed",
	.run = leave_run,
};
