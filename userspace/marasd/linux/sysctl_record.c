// SPDX-License-Identifier: GPL-2.0-only
/* Writes and reads the record of the sysctls' old values. */
#include "marasd/linux/sysctl_record.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/os/netns.h"
#include "marasd/linux/log.h"

#define RECORD_DIRECTORY MARAS_RUN_DIR "/maras"
#define RECORD_HEADING "maras-sysctls 1\n"
#define RECORD_ENDING "end\n"

struct sysctl *sysctl_add(struct table *entries, uint32_t ifindex,
			  const char *name)
{
	struct sysctl_key key = { .ifindex = ifindex };

	snprintf(key.name, sizeof(key.name), "%s", name);
	return table_add(entries, &key);
}

static void record_path(char *path, size_t size)
{
	snprintf(path, size, RECORD_DIRECTORY "/sysctls-%" PRIu64,
		 netns_cookie());
}

static bool record_write(const struct table *entries, const char *path)
{
	const struct sysctl *sysctl;
	struct file_draft draft;

	if (file_draft_open(&draft, path, 0644))
		return false;
	fputs(RECORD_HEADING, draft.stream);
	table_for_each(sysctl, entries)
		if (sysctl->is_changed)
			fprintf(draft.stream, "%" PRIu32 " %s %d\n",
				sysctl->key.ifindex, sysctl->key.name,
				sysctl->before);
	fputs(RECORD_ENDING, draft.stream);
	return file_draft_commit(&draft) == 0;
}

void sysctl_record_save(const struct table *entries)
{
	const struct sysctl *sysctl;
	bool has_changes = false;
	char path[PATH_MAX];

	table_for_each(sysctl, entries)
		has_changes |= sysctl->is_changed;
	record_path(path, sizeof(path));
	if (!has_changes) {
		unlink(path);
		return;
	}
	mkdir(RECORD_DIRECTORY, 0755);
	if (!record_write(entries, path))
		log_warning(
			"cannot write %s: %m; if marasd is killed, its sysctls will stay",
			path);
}

static bool record_read_line(struct table *entries, const char *line)
{
	char ifindex[11], family[2], setting[24], before[12], name[32];
	struct sysctl *sysctl;

	if (!strchr(line, '\n') ||
	    sscanf(line, "%10[0-9] ipv%1[46]/%23[a-z_] %11[-0-9]", ifindex,
		   family, setting, before) != 4)
		return false;
	snprintf(name, sizeof(name), "ipv%s/%s", family, setting);
	sysctl = sysctl_add(entries, strtoul(ifindex, NULL, 10), name);
	if (!sysctl)
		return false;
	sysctl->is_changed = true;
	sysctl->before = (int)strtol(before, NULL, 10);
	return true;
}

bool sysctl_record_read(struct table *entries, FILE *file)
{
	char line[128];

	if (!fgets(line, sizeof(line), file) ||
	    strcmp(line, RECORD_HEADING) != 0)
		return false;
	while (fgets(line, sizeof(line), file))
		if (!record_read_line(entries, line))
			return strcmp(line, RECORD_ENDING) == 0;
	return false;
}

void sysctl_record_load(struct table *entries)
{
	char path[PATH_MAX];
	FILE *file;

	table_init(entries, sizeof(struct sysctl_key), sizeof(struct sysctl),
		   SYSCTL_LIMIT);
	record_path(path, sizeof(path));
	file = fopen(path, "re");
	if (!file)
		return;
	if (!sysctl_record_read(entries, file)) {
		log_warning(
			"%s is damaged; some sysctls of the last run may stay",
			path);
		sysctl_record_save(entries);
	}
	fclose(file);
}
