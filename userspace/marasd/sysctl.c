// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/sysctl.h"

#include <inttypes.h>
#include <limits.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "marasd/log.h"

#define RECORD_DIRECTORY "/run/maras"
#define RECORD_HEADING "maras-sysctls 1\n"

static FILE *sysctl_open(const struct sysctl_change *change, const char *mode)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv4/conf/%s/%s",
		 change->interface, change->name);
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
			fprintf(file, "%s %s %s\n",
				sysctls->changes[i].interface,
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

static void record_load(struct sysctls *sysctls)
{
	char path[PATH_MAX], heading[sizeof(RECORD_HEADING)];
	struct sysctl_change *change = sysctls->changes;
	FILE *file;

	sysctls->count = 0;
	record_path(path, sizeof(path), "");
	file = fopen(path, "re");
	if (!file)
		return;
	if (fgets(heading, sizeof(heading), file) &&
	    strcmp(heading, RECORD_HEADING) == 0)
		while (sysctls->count < SYSCTL_MAX_CHANGES &&
		       fscanf(file, " %15[^ /] %23[a-z_] %15[0-9]",
			      change->interface, change->name,
			      change->before) == 3)
			change = &sysctls->changes[++sysctls->count];
	if (!sysctls->count || fscanf(file, " %*c") != EOF)
		log_line("%s is damaged; some sysctls of the last run may stay",
			 path);
	fclose(file);
}

void sysctls_restore(struct sysctls *sysctls)
{
	char path[PATH_MAX];

	if (!sysctls->count)
		return;
	while (sysctls->count) {
		struct sysctl_change *change =
			&sysctls->changes[--sysctls->count];

		sysctl_write(change, change->before);
	}
	record_path(path, sizeof(path), "");
	unlink(path);
}

static int sysctls_set(struct sysctls *sysctls, const char *interface,
		       const char *name, const char *value, struct error *error)
{
	struct sysctl_change *change = &sysctls->changes[sysctls->count];

	snprintf(change->interface, sizeof(change->interface), "%s", interface);
	snprintf(change->name, sizeof(change->name), "%s", name);
	if (sysctl_read(change)) {
		if (strcmp(change->before, value) == 0)
			return 0;
		if (sysctl_write(change, value)) {
			sysctls->count++;
			return 0;
		}
	}
	return error_set(
		error,
		"cannot set net.ipv4.conf.%s.%s: %m; set it to %s before marasd starts",
		interface, name, value);
}

static int sysctls_set_all(struct sysctls *sysctls,
			   const struct interface_set *set, struct error *error)
{
	/* Redirects are sent if either this or the interface's setting is on. */
	if (sysctls_set(sysctls, "all", "send_redirects", "0", error))
		return -1;
	for (size_t i = 0; i < set->count; i++) {
		const char *name = set->members[i].name;

		if (sysctls_set(sysctls, name, "send_redirects", "0", error) ||
		    sysctls_set(sysctls, name, "accept_redirects", "0",
				error) ||
		    sysctls_set(sysctls, name, "forwarding", "1", error))
			return -1;
		/* The FIB knows one interface for the prefix; packets come by all. */
		if (set->count > 1 &&
		    sysctls_set(sysctls, name, "rp_filter", "2", error))
			return -1;
	}
	return 0;
}

int sysctls_apply(struct sysctls *sysctls, const struct interface_set *set,
		  struct error *error)
{
	record_load(sysctls);
	sysctls_restore(sysctls);
	if (sysctls_set_all(sysctls, set, error)) {
		sysctls_restore(sysctls);
		return -1;
	}
	if (sysctls->count)
		record_save(sysctls);
	return 0;
}
