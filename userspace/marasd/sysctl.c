// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/sysctl.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "marasd/log.h"

#define RECORD_DIRECTORY "/run/maras"
#define RECORD_HEADING "maras-sysctls 1\n"
#define ALL_INTERFACES 0

struct sysctl_name {
	char text[64];
};

/* Under /proc/sys; empty if the interface is gone. */
static struct sysctl_name sysctl_name(const struct sysctl_change *change)
{
	char interface[IF_NAMESIZE] = "all";
	struct sysctl_name name = { "" };

	if (change->ifindex == ALL_INTERFACES ||
	    if_indextoname(change->ifindex, interface))
		snprintf(name.text, sizeof(name.text), "net/ipv4/conf/%s/%s",
			 interface, change->name);
	return name;
}

static FILE *sysctl_open(const struct sysctl_change *change, const char *mode)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/proc/sys/%s", sysctl_name(change).text);
	return fopen(path, mode);
}

static bool sysctl_write(const struct sysctl_change *change, const char *value)
{
	FILE *file = sysctl_open(change, "we");

	if (!file)
		return false;
	fputs(value, file);
	return fclose(file) == 0;
}

static bool sysctl_read(struct sysctl_change *change)
{
	FILE *file = sysctl_open(change, "re");
	bool read = file && fscanf(file, "%15s", change->before) == 1;

	if (file)
		fclose(file);
	return read;
}

static bool sysctl_is_writable(const struct sysctl_change *change)
{
	FILE *file = sysctl_open(change, "r+e");

	return file && fclose(file) == 0;
}

/* A namespace's cookie is never used twice, and /run is emptied at boot. */
static void record_path(char *path, size_t size, const char *suffix)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	uint64_t cookie = 0;
	socklen_t length = sizeof(cookie);

	if (fd >= 0) {
		getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, &length);
		close(fd);
	}
	snprintf(path, size, RECORD_DIRECTORY "/sysctls-%" PRIu64 "%s", cookie,
		 suffix);
}

static void record_save(const struct sysctls *sysctls)
{
	char path[PATH_MAX], draft[PATH_MAX];
	FILE *file;

	record_path(path, sizeof(path), "");
	record_path(draft, sizeof(draft), ".new");
	mkdir(RECORD_DIRECTORY, 0755);
	file = fopen(draft, "we");
	if (file) {
		fputs(RECORD_HEADING, file);
		for (size_t i = 0; i < sysctls->count; i++)
			fprintf(file, "%" PRIu32 " %s %s\n",
				sysctls->changes[i].ifindex,
				sysctls->changes[i].name,
				sysctls->changes[i].before);
		if (fclose(file) == 0 && rename(draft, path) == 0)
			return;
	}
	log_line(
		"cannot write %s: %m; if marasd is killed, its sysctls will stay",
		path);
	unlink(draft);
}

static bool record_read_change(FILE *file, struct sysctl_change *change)
{
	char ifindex[11];

	if (fscanf(file, " %10[0-9] %23[a-z_] %15[-0-9]", ifindex, change->name,
		   change->before) != 3)
		return false;
	change->ifindex = strtoul(ifindex, NULL, 10);
	return true;
}

static void record_load(struct sysctls *sysctls)
{
	char path[PATH_MAX], heading[sizeof(RECORD_HEADING)];
	FILE *file;

	sysctls->count = 0;
	record_path(path, sizeof(path), "");
	file = fopen(path, "re");
	if (!file)
		return;
	if (fgets(heading, sizeof(heading), file) &&
	    strcmp(heading, RECORD_HEADING) == 0)
		while (sysctls->count < SYSCTL_MAX_CHANGES &&
		       record_read_change(file,
					  &sysctls->changes[sysctls->count]))
			sysctls->count++;
	if (!sysctls->count || fscanf(file, " %*c") != EOF)
		log_line("%s is damaged; some sysctls of the last run may stay",
			 path);
	fclose(file);
}

/* The record stays if something could not be put back, for a later start. */
void sysctls_restore(struct sysctls *sysctls)
{
	bool is_done = sysctls->count;
	char path[PATH_MAX];

	while (sysctls->count) {
		struct sysctl_change *change =
			&sysctls->changes[--sysctls->count];
		struct sysctl_name name = sysctl_name(change);

		if (!*name.text || sysctl_write(change, change->before) ||
		    errno == ENOENT)
			continue;
		log_line("cannot put %s back to %s: %m", name.text,
			 change->before);
		is_done = false;
	}
	record_path(path, sizeof(path), "");
	if (is_done)
		unlink(path);
}

static void sysctls_plan_one(struct sysctls *sysctls, uint32_t ifindex,
			     const char *name, const char *value)
{
	struct sysctl_change *change = &sysctls->changes[sysctls->count];

	*change = (struct sysctl_change){ .ifindex = ifindex, .wanted = value };
	snprintf(change->name, sizeof(change->name), "%s", name);
	if (!sysctl_read(change) || strcmp(change->before, value) != 0)
		sysctls->count++;
}

static void sysctls_plan(struct sysctls *sysctls,
			 const struct interface_set *set)
{
	/* Redirects are sent if either this or the interface's setting is on. */
	sysctls_plan_one(sysctls, ALL_INTERFACES, "send_redirects", "0");
	for (size_t i = 0; i < set->count; i++) {
		uint32_t ifindex = set->members[i].ifindex;

		sysctls_plan_one(sysctls, ifindex, "send_redirects", "0");
		sysctls_plan_one(sysctls, ifindex, "accept_redirects", "0");
		sysctls_plan_one(sysctls, ifindex, "forwarding", "1");
		/* The FIB knows one interface for the prefix; packets come by all. */
		if (set->count > 1)
			sysctls_plan_one(sysctls, ifindex, "rp_filter", "2");
	}
}

/* Names all that is wanted, so that one cure is enough. */
static int sysctls_refuse(const struct sysctls *sysctls, struct error *error)
{
	error_set(
		error,
		"cannot write to /proc/sys: %m; make it writable, or first run \"sysctl");
	for (size_t i = 0; i < sysctls->count; i++) {
		struct error so_far = *error;

		error_set(error, "%s %s=%s%s", so_far.text,
			  sysctl_name(&sysctls->changes[i]).text,
			  sysctls->changes[i].wanted,
			  i + 1 < sysctls->count ? "" : "\"");
	}
	return -1;
}

int sysctls_apply(struct sysctls *sysctls, const struct interface_set *set,
		  struct error *error)
{
	record_load(sysctls);
	sysctls_restore(sysctls);
	sysctls_plan(sysctls, set);
	for (size_t i = 0; i < sysctls->count; i++) {
		if (sysctl_is_writable(&sysctls->changes[i]))
			continue;
		sysctls_refuse(sysctls, error);
		sysctls->count = 0;
		return -1;
	}
	/* First, so that no kill can come between a change and its record. */
	if (sysctls->count)
		record_save(sysctls);
	for (size_t i = 0; i < sysctls->count; i++) {
		if (sysctl_write(&sysctls->changes[i],
				 sysctls->changes[i].wanted))
			continue;
		sysctls_refuse(sysctls, error);
		sysctls->count = i;
		sysctls_restore(sysctls);
		return -1;
	}
	return 0;
}
