// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the record of a join as a JSON file under /run. */
#include "marasctl/join/record.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/os/netns.h"

#define RECORD_VERSION 1

struct string record_path(const char *suffix)
{
	return string_format(RECORD_DIRECTORY "/join-%" PRIu64 ".%s",
			     netns_cookie(), suffix);
}

/* One file serves all namespaces, with a byte for each. */
int record_lock(struct error *error)
{
	struct flock lock = {
		.l_type = F_WRLCK,
		.l_start = netns_cookie() % INT32_MAX,
		.l_len = 1,
	};
	int fd;

	if (geteuid() != 0)
		return error_set(error, "only root may do this; use sudo");
	umask(022);
	mkdir(RECORD_DIRECTORY, 0755);
	fd = open(RECORD_DIRECTORY "/lock", O_WRONLY | O_CREAT | O_CLOEXEC,
		  0600);
	if (fd < 0)
		return error_set(error, "cannot write in %s: %m",
				 RECORD_DIRECTORY);
	if (fcntl(fd, F_SETLK, &lock) == 0)
		return 0;
	close(fd);
	return error_set(error,
			 "another join or leave is under way; wait for it");
}

bool record_exists(void)
{
	return access(record_path("json").text, F_OK) == 0;
}

bool record_exists_elsewhere(void)
{
	size_t count = 0;
	glob_t found;

	if (glob(RECORD_DIRECTORY "/join-*.json", 0, NULL, &found) == 0)
		count = found.gl_pathc;
	globfree(&found);
	return count > record_exists();
}

static bool record_unpack(struct record *record, json_t *json)
{
	int version = 0;

	*record = (struct record){ .json = json };
	if (json_unpack(json, "{si ss si so so}", "version", &version, "name",
			&record->name, "ifindex", &record->ifindex, "words",
			&record->args, "changes", &record->changes))
		return false;
	if (!if_indextoname(record->ifindex, record->interface))
		record->interface[0] = '\0';
	return version == RECORD_VERSION && json_array_size(record->changes);
}

void record_begin(struct record *record, const char *name, int ifindex,
		  json_t *args)
{
	record_unpack(record, json_pack("{si ss si sO s[]}", "version",
					RECORD_VERSION, "name", name, "ifindex",
					ifindex, "words", args, "changes"));
}

int record_load(struct record *record, struct error *error)
{
	struct string path = record_path("json");

	if (record_unpack(record, json_load_file(path.text, 0, NULL)))
		return 0;
	record_free(record);
	return error_set(
		error,
		"%s is damaged, or from a later marasctl; remove it, stop marasd and reset the radio by hand",
		path.text);
}

void record_free(struct record *record)
{
	json_decref(record->json);
	*record = (struct record){ 0 };
}

static int record_save(const struct record *record, struct error *error)
{
	struct string path = record_path("json");
	char *text = json_dumps(record->json, JSON_INDENT(1));
	int result = 0;

	if (!text || file_replace(path.text, text, strlen(text), 0644))
		result = error_set(error, "cannot write %s: %m", path.text);
	free(text);
	return result;
}

int record_add(struct record *record, const char *change, json_t *details,
	       struct error *error)
{
	if (json_object_set_new(details, "change", json_string(change)) ||
	    json_array_append_new(record->changes, details))
		return error_set(error, "cannot record the state of the %s",
				 change);
	return record_save(record, error);
}

void record_pop(struct record *record)
{
	size_t count = json_array_size(record->changes);

	json_array_remove(record->changes, count - 1);
	if (count > 1)
		record_save(record, NULL);
	else
		unlink(record_path("json").text);
}
