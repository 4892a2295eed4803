// SPDX-License-Identifier: GPL-2.0-only
/* Keeps the names that the daemon has given for the addresses in its replies. */
#include "marasctl/control/lookup.h"

#include <stdlib.h>
#include <time.h>

#include "marasctl/util/field.h"

/* The most addresses that fit in one request. */
#define BATCH 512
/* A command that goes on running sees new names after this long. */
#define KEEP_S 60

static bool is_disabled;
/* From an address to the daemon's entry, or to null if it has no name. */
static json_t *known;
static time_t known_since;

void lookup_disable(void)
{
	is_disabled = true;
	json_object_clear(known);
}

/* Adds to the set @wanted. The depth is bounded by jansson's parser. */
static void collect(json_t *wanted, json_t *json)
{
	const char *text = json_string_value(json), *key;
	struct address address;
	json_t *value;

	if (text && address_parse(&address, text) &&
	    !json_object_get(known, text))
		json_object_set(wanted, text, json_null());
	array_for_each(entry, json)
		collect(wanted, entry);
	json_object_foreach(json, key, value)
		collect(wanted, value);
}

static void batch_learn(json_t *batch, unsigned int wait_ms)
{
	json_auto_t *reply = resolve_ask(json_pack("{sO}", "addresses", batch),
					 wait_ms, NULL);
	struct name name;

	if (!field_is_true(reply, "pending"))
		array_for_each(address, batch)
			json_object_set(known, json_string_value(address),
					json_null());
	field_for_each(entry, reply, "names")
		if (name_parse(&name, field_text(entry, "name")))
			json_object_set(known, field_text(entry, "address"),
					entry);
	json_array_clear(batch);
}

void lookup_learn(json_t *json, unsigned int wait_ms)
{
	json_auto_t *wanted = json_object(), *batch = json_array();
	const char *address;
	json_t *value;

	if (is_disabled)
		return;
	if (!known || llabs(time(NULL) - known_since) > KEEP_S) {
		json_decref(known);
		known = json_object();
		known_since = time(NULL);
	}
	collect(wanted, json);
	json_object_foreach(wanted, address, value) {
		json_array_append_new(batch, json_string(address));
		if (json_array_size(batch) == BATCH)
			batch_learn(batch, wait_ms);
	}
	if (json_array_size(batch))
		batch_learn(batch, wait_ms);
}

const char *lookup_name(const char *address)
{
	return json_string_value(
		json_object_get(json_object_get(known, address), "name"));
}

const char *lookup_label(const char *text)
{
	if (field_is_true(json_object_get(known, text), "shared"))
		return text;
	return lookup_name(text) ?: text;
}

int lookup_node(const char *text, struct address *address, struct error *error)
{
	struct address addresses[FAMILIES];
	struct name name;
	int count;

	if (address_parse(address, text))
		return 0;
	if (!name_parse(&name, text))
		return error_set(
			error,
			"\"%.40s\" is neither an address nor a node's name",
			text);
	count = resolve_name(&name, addresses, error);
	if (count < 0)
		return -1;
	if (!count)
		return error_set(
			error,
			"no node answers to the name %s; \"sudo marasctl names --all\" lists them",
			name.text);
	*address = addresses[address_is_any(&addresses[FAMILY_IPV4]) ?
				     FAMILY_IPV6 :
				     FAMILY_IPV4];
	return 0;
}
