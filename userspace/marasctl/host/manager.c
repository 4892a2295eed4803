// SPDX-License-Identifier: GPL-2.0-only
/* Finds the NetworkManager, systemd-networkd or wpa_supplicant that holds an interface. */
#include "marasctl/host/manager.h"

#include <dirent.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/textfile.h"
#include "marasctl/host/attribute.h"

#define NETWORKD_MAX_STATE_BYTES 65536
#define NM_DEVICE_STATE_UNMANAGED 10
#define NM_DEVICE_STATE_UNAVAILABLE 20
#define OPTIONS_WITHOUT_VALUE "BdKqstTuW"

/* D-Bus also reaches the manager of another namespace, which has its own wlan0. */
bool network_manager_runs(void)
{
	return task_find("NetworkManager", task_shares_network, NULL);
}

/* Returns 0 if NetworkManager does not know the interface. */
static long network_manager_state(const char *interface)
{
	long state;
	char *text;

	if (!network_manager_runs())
		return 0;
	text = task_output(ARGV("nmcli", "-g", "GENERAL.STATE", "device",
				"show", interface),
			   NULL);
	state = text ? strtol(text, NULL, 10) : 0;
	free(text);
	return state;
}

bool network_manager_holds(const char *interface)
{
	return network_manager_state(interface) > NM_DEVICE_STATE_UNMANAGED;
}

bool network_manager_prepares(const char *interface)
{
	return network_manager_state(interface) == NM_DEVICE_STATE_UNAVAILABLE;
}

int network_manager_set(const char *interface, bool is_managed,
			struct error *error)
{
	return task_run(ARGV("nmcli", "device", "set", interface, "managed",
			     is_managed ? "yes" : "no"),
			error);
}

/* The kernel cuts a process's name to 15 bytes. */
bool networkd_runs(void)
{
	return task_find("systemd-network", task_shares_network, NULL);
}

/* networkctl reads the same file. */
bool networkd_holds(int ifindex)
{
	char *state =
		textfile_read(formatted("/run/systemd/netif/links/%d", ifindex),
			      NETWORKD_MAX_STATE_BYTES, NULL);
	bool is_managed = state && !strstr(state, "ADMIN_STATE=unmanaged");

	free(state);
	return is_managed && networkd_runs();
}

static bool has_descriptor(pid_t pid, const void *target)
{
	DIR *all = opendir(formatted("/proc/%d/fd", pid));
	const struct dirent *entry;
	bool found = false;

	if (!all)
		return false;
	while (!found && (entry = readdir(all))) {
		struct string link = attribute_link(
			formatted("/proc/%d/fd/%s", pid, entry->d_name));

		found = strcmp(link.text, target) == 0;
	}
	closedir(all);
	return found;
}

/* wpa_supplicant binds a packet socket to each interface that it manages. */
static pid_t supplicant_pid(const char *interface)
{
	FILE *sockets = fopen("/proc/self/net/packet", "re");
	char line[256], ifindex[16], inode[24];
	pid_t pid = 0;

	if (!sockets)
		return 0;
	while (!pid && fgets(line, sizeof(line), sockets)) {
		if (sscanf(line, "%*s %*s %*s %*s %15s %*s %*s %*s %23s",
			   ifindex, inode) != 2 ||
		    strtoul(ifindex, NULL, 10) != if_nametoindex(interface))
			continue;
		pid = task_find("wpa_supplicant", has_descriptor,
				formatted("socket:[%s]", inode));
	}
	fclose(sockets);
	return pid;
}

/* Returns the last value of an option, given as "-i wlan0" or "-Biwlan0". */
static const char *option_value(json_t *args, char letter)
{
	const char *value = NULL;
	json_t *entry;
	size_t i;

	json_array_foreach(args, i, entry) {
		const char *word = json_string_value(entry);

		if (*word++ != '-')
			continue;
		word += strspn(word, OPTIONS_WITHOUT_VALUE);
		if (*word == letter)
			value = word[1] ? word + 1 :
					  json_string_value(
						  json_array_get(args, i + 1));
	}
	return value;
}

static void supplicant_read_args(struct supplicant *supplicant,
				 const char *interface)
{
	json_auto_t *args = task_args(supplicant->task.pid);
	const char *named = option_value(args, 'i');
	const char *file = option_value(args, 'c');
	struct string directory = { "" };

	/* -N begins the options of a further interface. */
	supplicant->is_dedicated = named && strcmp(named, interface) == 0 &&
				   !option_value(args, 'N');
	supplicant->file = string_format("%s", file ?: "");
	if (!file || *file != '/')
		directory = task_start_directory(supplicant->task.pid);
	supplicant->can_restart =
		!access(formatted("%s/%s", directory.text, file ?: ""), F_OK);
}

struct supplicant supplicant_find(const char *interface)
{
	pid_t pid = supplicant_pid(interface);
	struct supplicant found = { 0 };

	if (!pid)
		return found;
	found.task = task_of(pid);
	supplicant_read_args(&found, interface);
	found.unit = task_unit(pid, "wpa");
	return found;
}
