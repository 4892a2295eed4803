// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the record of a join as a JSON file under /run. */
#include "marasctl/join/record.h"

#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/os/netns.h"
#include "marasctl/util/field.h"

#define RECORD_VERSION 2

struct string record_path(const char *suffix)
{
	return string_format(RECORD_DIRECTORY "/join-%" PRIu64 ".%s",
			     netns_cookie(), suffix);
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

/* Version 1 has only one radio, and keeps its "ifindex" outside the changes. */
static void record_upgrade(json_t *json)
{
	static const char *const kinds[] = { "network-manager", "supplicant",
					     "rfkill", "radio", NULL };

	for (size_t i = 0; kinds[i]; i++)
		json_object_set(field_find(json, "changes", "change", kinds[i]),
				"ifindex", json_object_get(json, "ifindex"));
	json_object_set_new(json, "version", json_integer(RECORD_VERSION));
}

static bool record_unpack(struct record *record, json_t *json)
{
	if (field_integer(json, "version") == 1)
		record_upgrade(json);
	*record = (struct record){ .json = json };
	return json_unpack(json, "{ss so so}", "name", &record->name, "words",
			   &record->args, "changes", &record->changes) == 0 &&
	       field_integer(json, "version") == RECORD_VERSION &&
	       json_array_size(record->changes);
}

void record_begin(struct record *record, const char *name, json_t *args)
{
	record_unpack(record,
		      json_pack("{si ss sO s[]}", "version", RECORD_VERSION,
				"name", name, "words", args, "changes"));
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

int record_add(struct record *record, const char *kind, int ifindex,
	       json_t *details, struct error *error)
{
	json_auto_t *change = details;

	if (record_has(record, kind, ifindex))
		return 0;
	/* jansson cannot write text that is not UTF-8. */
	if (!json_dumpb(change, NULL, 0, 0) ||
	    json_object_update_new(change, json_pack("{ss si}", "change", kind,
						     "ifindex", ifindex)) ||
	    json_array_append(record->changes, change))
		return error_set(error, "cannot record the state of the %s",
				 kind);
	return record_save(record, error);
}

bool record_has(const struct record *record, const char *kind, int ifindex)
{
	array_for_each(entry, record->changes)
		if (field_is(entry, "change", kind) &&
		    field_integer(entry, "ifindex") == ifindex)
			return true;
	return false;
}

struct change record_get(const struct record *record, size_t index)
{
	json_t *details = json_array_get(record->changes, index);
	struct change change = {
		.kind = field_text(details, "change"),
		.ifindex = field_integer(details, "ifindex"),
		.details = details,
	};

	if (!if_indextoname(change.ifindex, change.interface))
		change.interface[0] = '\0';
	return change;
}

void record_remove(struct record *record, size_t index)
{
	json_array_remove(record->changes, index);
	if (json_array_size(record->changes))
		record_save(record, NULL);
	else
		unlink(record_path("json").text);
}
