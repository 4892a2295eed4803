// SPDX-License-Identifier: GPL-2.0-only
/* Finds the NetworkManager or wpa_supplicant that holds a radio. */
#include "marasctl/host/holder.h"

#include <dirent.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "marasctl/host/attribute.h"

#define NM_DEVICE_STATE_UNMANAGED 10
#define OPTIONS_WITHOUT_VALUE "BdKqstTuW"

/* D-Bus also reaches the manager of another namespace, with its own wlan0. */
bool holder_is_network_manager(const char *interface)
{
	struct error ignored;
	bool is_managed;
	char *state;

	if (!task_find("NetworkManager", task_shares_network, NULL))
		return false;
	state = task_output(WORDS("nmcli", "-g", "GENERAL.STATE", "device",
				  "show", interface),
			    &ignored);
	is_managed = state &&
		     strtol(state, NULL, 10) > NM_DEVICE_STATE_UNMANAGED;
	free(state);
	return is_managed;
}

static bool has_descriptor(pid_t pid, const void *target)
{
	const struct dirent *entry;
	char path[PATH_MAX];
	bool found = false;
	DIR *all;

	snprintf(path, sizeof(path), "/proc/%d/fd", pid);
	all = opendir(path);
	if (!all)
		return false;
	while (!found && (entry = readdir(all)))
		found = !strcmp(
			attribute_link("%s/%s", path, entry->d_name).text,
			target);
	closedir(all);
	return found;
}

/* However it was told of an interface, it binds a packet socket to it. */
static pid_t supplicant_pid(const char *interface)
{
	FILE *sockets = fopen("/proc/self/net/packet", "re");
	char line[256], ifindex[16], inode[24], target[40];
	pid_t pid = 0;

	if (!sockets)
		return 0;
	while (!pid && fgets(line, sizeof(line), sockets)) {
		if (sscanf(line, "%*s %*s %*s %*s %15s %*s %*s %*s %23s",
			   ifindex, inode) != 2 ||
		    strtoul(ifindex, NULL, 10) != if_nametoindex(interface))
			continue;
		snprintf(target, sizeof(target), "socket:[%s]", inode);
		pid = task_find("wpa_supplicant", has_descriptor, target);
	}
	fclose(sockets);
	return pid;
}

/* The value of the last such option in @words, as "-i wlan0" or "-Biwlan0". */
static const char *option_value(json_t *words, char letter)
{
	const char *value = NULL;
	json_t *entry;
	size_t i;

	json_array_foreach(words, i, entry) {
		const char *word = json_string_value(entry);

		if (*word++ != '-')
			continue;
		word += strspn(word, OPTIONS_WITHOUT_VALUE);
		if (*word == letter)
			value = word[1] ? word + 1 :
					  json_string_value(
						  json_array_get(words, i + 1));
	}
	return value;
}

static void supplicant_read_words(struct supplicant *supplicant,
				  const char *interface)
{
	json_auto_t *words = task_words(supplicant->task.pid);
	const char *named = option_value(words, 'i');
	const char *file = option_value(words, 'c');
	char path[2 * PATH_MAX];

	/* -N begins the options of a further interface. */
	supplicant->is_dedicated = named && strcmp(named, interface) == 0 &&
				   !option_value(words, 'N');
	snprintf(path, sizeof(path), "%s/%s",
		 file && *file == '/' ?
			 "" :
			 task_first_directory(supplicant->task.pid).text,
		 file ?: "");
	supplicant->can_restart = access(path, F_OK) == 0;
}

struct supplicant holder_find_supplicant(const char *interface)
{
	pid_t pid = supplicant_pid(interface);
	struct supplicant found = { 0 };
	struct attribute group;
	const char *unit;

	if (!pid)
		return found;
	found.task = task_of(pid);
	supplicant_read_words(&found, interface);
	group = attribute_read("/proc/%d/cgroup", pid);
	unit = strrchr(group.text, '/');
	if (unit && strstr(unit, "wpa") && strstr(unit, ".service"))
		snprintf(found.unit, sizeof(found.unit), "%s", unit + 1);
	return found;
}
