// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl leave" undoes the recorded changes. */
#include <signal.h>
#include <string.h>

#include "marasctl/join/lock.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/command.h"

/*
 * They are undone in this order, which is the reverse of a join's. The record's own
 * order will not do, since "rejoin" adds to it later.
 */
static const struct undo {
	const char *kind;
	undo_step *undo;
} undos[] = {
	{ "service", undo_service },
	{ "persist", undo_persist },
	{ "unit", undo_unit },
	{ "daemon", undo_daemon },
	{ "key", undo_key },
	{ "encryption", undo_encryption },
	{ "radio", undo_radio },
	{ "cable", undo_cable },
	{ "rfkill", undo_rfkill },
	{ "supplicant", undo_supplicant },
	{ "network-manager", undo_network_manager },
	{ "networkd", undo_networkd },
	{ "module", undo_module },
	{ "country", undo_country },
	{ 0 },
};

static int undo_unknown(const struct change *change, struct error *error)
{
	return error_set(error, "this marasctl cannot undo \"%.40s\"",
			 change->kind);
}

/* The table's last entry has no kind, and matches every change that is left. */
static bool undo_kind(struct record *record, const struct undo *undo,
		      bool only_missing)
{
	bool is_clean = true;
	struct error error;

	for (size_t i = json_array_size(record->changes); i--;) {
		struct change change = record_get(record, i);

		if ((undo->kind && strcmp(undo->kind, change.kind) != 0) ||
		    (only_missing && (!change.ifindex || *change.interface)))
			continue;
		if ((undo->undo ?: undo_unknown)(&change, &error)) {
			fprintf(stderr, "marasctl: %s\n", error.text);
			is_clean = false;
		}
		record_remove(record, i);
	}
	return is_clean;
}

static bool undo_all(struct record *record, bool only_missing)
{
	bool is_clean = true;

	for (size_t i = 0; i < sizeof(undos) / sizeof(*undos); i++)
		is_clean &= undo_kind(record, &undos[i], only_missing);
	return is_clean;
}

bool leave_undo(struct record *record)
{
	signal(SIGPIPE, SIG_IGN);
	signal(SIGHUP, SIG_IGN);
	return undo_all(record, false);
}

bool leave_undo_missing(struct record *record)
{
	return undo_all(record, true);
}

bool leave_undo_missing_encryption(struct record *record)
{
	return undo_kind(record,
			 &(struct undo){ "encryption", undo_encryption }, true);
}

/* A saved join that has not been carried out since the boot has no record. */
static int leave_without_record(struct error *error)
{
	if (!persist_is_idle()) {
		puts("there is no join to undo in this network namespace");
		return EXIT_SUCCESS;
	}
	if (undo_persist(NULL, error))
		return EXIT_FAILURE;
	puts("removed the join that was saved for the next boot");
	return EXIT_SUCCESS;
}

static int leave_run(char **args, struct error *error)
{
	struct record record;
	bool is_clean;

	/* "rejoin" writes to the record, so it must end before that is read. */
	if (lock_take(LOCK_JOIN, error) || service_stop(error))
		return EXIT_FAILURE;
	if (!record_exists())
		return leave_without_record(error);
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
