// SPDX-License-Identifier: GPL-2.0-only
/* Takes a radio from NetworkManager or wpa_supplicant, and gives it back. */
#include "marasctl/field.h"
#include "marasctl/host/manager.h"
#include "marasctl/join/steps.h"

#define MANAGER_TIMEOUT_MS 10000

static int set_managed(const char *interface, const char *managed,
		       struct error *error)
{
	return task_run(ARGV("nmcli", "device", "set", interface, "managed",
			     managed),
			error);
}

int take_from_network_manager(struct join *join, struct error *error)
{
	if (!network_manager_holds(join->interface))
		return 0;
	if (record_add(&join->record, "network-manager", json_object(),
		       error) ||
	    set_managed(join->interface, "no", error))
		return -1;
	/* It stops its supplicant a moment later, which resets the radio. */
	poll_until(!network_manager_holds(join->interface) &&
			   !supplicant_find(join->interface).task.pid,
		   MANAGER_TIMEOUT_MS);
	printf("took %s from NetworkManager\n", join->interface);
	return 0;
}

int undo_network_manager(struct record *record, json_t *change,
			 struct error *error)
{
	if (!*record->interface || !network_manager_runs())
		return 0;
	return set_managed(record->interface, "yes", error);
}

static json_t *supplicant_describe(const struct supplicant *supplicant)
{
	pid_t pid = supplicant->task.pid;

	if (*supplicant->unit)
		return json_pack("{ss}", "unit", supplicant->unit);
	return json_pack("{so ss}", "words", task_args(pid), "directory",
			 task_start_directory(pid).text);
}

int take_from_supplicant(struct join *join, struct error *error)
{
	struct supplicant supplicant = supplicant_find(join->interface);

	if (!supplicant.task.pid)
		return 0;
	if (!supplicant.is_dedicated)
		return error_set(
			error,
			"%s is held by a wpa_supplicant that may serve other interfaces too; take it out of that one, or run \"kill %d\"",
			join->interface, supplicant.task.pid);
	if (!supplicant.can_restart && !*supplicant.unit)
		return error_set(
			error,
			"%s is held by a wpa_supplicant whose configuration file cannot be found, so leave could not start it again; run \"kill %d\"",
			join->interface, supplicant.task.pid);
	if (record_add(&join->record, "supplicant",
		       supplicant_describe(&supplicant), error) ||
	    (*supplicant.unit &&
	     task_run(ARGV("systemctl", "stop", supplicant.unit), error)))
		return -1;
	if (!task_stop(supplicant.task))
		return error_set(
			error,
			"wpa_supplicant does not end; run \"kill -KILL %d\"",
			supplicant.task.pid);
	printf("took %s from wpa_supplicant\n", join->interface);
	return 0;
}

int undo_supplicant(struct record *record, json_t *change, struct error *error)
{
	const char *unit = field_text(change, "unit");
	json_t *args = json_object_get(change, "words");
	struct task task;

	if (!*record->interface || supplicant_find(record->interface).task.pid)
		return 0;
	if (*unit)
		return task_run(ARGV("systemctl", "start", unit), error);
	if (task_detach(&task, args,
			json_string_value(json_object_get(change, "directory")),
			NULL, error))
		return -1;
	if (poll_until(supplicant_find(record->interface).task.pid,
		       MANAGER_TIMEOUT_MS))
		return 0;
	return error_set(
		error, "wpa_supplicant did not start again; start it by hand");
}
