// SPDX-License-Identifier: GPL-2.0-only
/* Takes an interface from the program that manages it, and gives it back. */
#include <ctype.h>
#include <sys/stat.h>

#include "lib/os/file.h"
#include "marasctl/host/manager.h"
#include "marasctl/host/rfkill.h"
#include "marasctl/host/systemd.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/field.h"

#define NETWORKD_DIRECTORY "/run/systemd/network"

/* The first file that matches counts, so the name sorts early. */
static struct string networkd_file(int ifindex)
{
	return string_format(NETWORKD_DIRECTORY "/00-marasctl-%d.network",
			     ifindex);
}

/* networkctl needs D-Bus, which a small host may lack. */
static int networkd_reload(struct error *error)
{
	if (task_run(ARGV("networkctl", "reload"), NULL) == 0)
		return 0;
	return systemctl(error, "try-restart", "systemd-networkd.service");
}

/* Name= takes a pattern, so any character that could be special becomes a wildcard. */
static struct string networkd_unmanage(const char *interface)
{
	struct string pattern = string_format("%s", interface);

	for (char *c = pattern.text; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr("-._", *c))
			*c = '?';
	return string_format(
		"# Written by \"marasctl join\"; \"marasctl leave\" removes it.\n"
		"[Match]\nName=%s\n[Link]\nUnmanaged=yes\n",
		pattern.text);
}

/* networkd claims any radio that enters IBSS mode, even one that it ignored before. */
int take_from_networkd(struct join *join, struct plan_interface *interface,
		       struct error *error)
{
	struct string path = networkd_file(interface->ifindex);
	struct string text = networkd_unmanage(interface->name);

	if (!networkd_runs() || (access(path.text, F_OK) == 0 &&
				 !networkd_holds(interface->ifindex)))
		return 0;
	if (record_add(&join->record, "networkd", interface->ifindex,
		       json_object(), error))
		return -1;
	mkdir(NETWORKD_DIRECTORY, 0755);
	if (file_replace(path.text, text.text, strlen(text.text), 0644))
		return error_set(error, "cannot write %s: %m", path.text);
	if (networkd_reload(error))
		return -1;
	poll_until(!networkd_holds(interface->ifindex), MANAGER_TIMEOUT_MS);
	printf("told systemd-networkd to leave %s alone\n", interface->name);
	return 0;
}

int undo_networkd(const struct change *change, struct error *error)
{
	unlink(networkd_file(change->ifindex).text);
	return networkd_runs() ? networkd_reload(error) : 0;
}

int take_from_network_manager(struct join *join,
			      struct plan_interface *interface,
			      struct error *error)
{
	if (!network_manager_holds(interface->name))
		return 0;
	/* If it has asked for a supplicant, one that came later would undo the join. */
	if (interface->is_radio && !rfkill_get(interface->name).soft)
		poll_until(!network_manager_prepares(interface->name),
			   MANAGER_TIMEOUT_MS);
	if (record_add(&join->record, "network-manager", interface->ifindex,
		       json_object(), error) ||
	    network_manager_set(interface->name, false, error))
		return -1;
	/* It stops its supplicant a moment later, which resets the radio. */
	poll_until(!network_manager_holds(interface->name) &&
			   !supplicant_find(interface->name).task.pid,
		   MANAGER_TIMEOUT_MS);
	printf("took %s from NetworkManager\n", interface->name);
	return 0;
}

int undo_network_manager(const struct change *change, struct error *error)
{
	if (!*change->interface || !network_manager_runs())
		return 0;
	return network_manager_set(change->interface, true, error);
}

static json_t *supplicant_describe(const struct supplicant *supplicant)
{
	pid_t pid = supplicant->task.pid;

	if (*supplicant->unit.text)
		return json_pack("{ss}", "unit", supplicant->unit.text);
	return json_pack("{so ss}", "words", task_args(pid), "directory",
			 task_start_directory(pid).text);
}

int take_from_supplicant(struct join *join, struct plan_interface *interface,
			 struct error *error)
{
	struct supplicant supplicant = supplicant_find(interface->name);

	if (!supplicant.task.pid)
		return 0;
	if (!supplicant.is_dedicated)
		return error_set(
			error,
			"%s is held by a wpa_supplicant that may serve other interfaces too; take it out of that one, or run \"kill %d\"",
			interface->name, supplicant.task.pid);
	if (!supplicant.can_restart && !*supplicant.unit.text)
		return error_set(
			error,
			"%s is held by a wpa_supplicant whose configuration file cannot be found, so leave could not start it again; run \"kill %d\"",
			interface->name, supplicant.task.pid);
	if (record_add(&join->record, "supplicant", interface->ifindex,
		       supplicant_describe(&supplicant), error) ||
	    (*supplicant.unit.text &&
	     systemctl(error, "stop", supplicant.unit.text)))
		return -1;
	if (task_stop(supplicant.task, "wpa_supplicant", error))
		return -1;
	printf("took %s from wpa_supplicant\n", interface->name);
	return 0;
}

int undo_supplicant(const struct change *change, struct error *error)
{
	const char *unit = field_text(change->details, "unit");
	json_t *args = json_object_get(change->details, "words");
	struct task task;

	if (!*change->interface || supplicant_find(change->interface).task.pid)
		return 0;
	if (*unit)
		return systemctl(error, "start", unit);
	if (task_detach(&task, args,
			json_string_value(
				json_object_get(change->details, "directory")),
			NULL, error))
		return -1;
	if (poll_until(supplicant_find(change->interface).task.pid,
		       MANAGER_TIMEOUT_MS))
		return 0;
	return error_set(
		error, "wpa_supplicant did not start again; start it by hand");
}
