// SPDX-License-Identifier: GPL-2.0-only
/* Stores a join's plan as a JSON file. */
#include "marasctl/join/plan.h"

#include <sodium.h>
#include <stdlib.h>

#include "lib/os/file.h"
#include "lib/textfile.h"
#include "marasctl/util/field.h"

#define PLAN_VERSION 1
#define PLAN_MAX_BYTES (1 << 20)

static json_t *interfaces_pack(const struct plan *plan)
{
	json_t *list = json_array();

	for (size_t i = 0; i < plan->interface_count; i++) {
		const struct plan_interface *interface = &plan->interfaces[i];

		json_array_append_new(list,
				      json_pack("{ss sb si si}", "name",
						interface->name, "radio",
						interface->is_radio, "mhz",
						interface->mhz, "max_width_mhz",
						interface->max_width_mhz));
	}
	return list;
}

static json_t *addresses_pack(const struct plan *plan)
{
	json_t *list = json_array();

	for (int i = 0; i < FAMILIES; i++) {
		const struct prefix *own = &plan->families[i].address;

		if (plan->families[i].is_used)
			json_array_append_new(
				list,
				json_sprintf("%s/%u",
					     address_string(&own->address),
					     own->bits));
	}
	return list;
}

int plan_save(const struct plan *plan, const char *path, struct error *error)
{
	json_auto_t *json = json_pack(
		"{si ss ss ss si sb so so ss ss sO sO}", "version",
		PLAN_VERSION, "name", plan->name, "link",
		wifi_link_name(plan->link), "country", plan->country,
		"broadcast_kbps", plan->broadcast_kbps, "persist",
		plan->is_persistent, "interfaces", interfaces_pack(plan),
		"addresses", addresses_pack(plan), "air_secret",
		plan->secrets.air, "routing_key", plan->secrets.routing,
		"words", plan->args, "daemon_flags", plan->daemon_flags);
	char *text = json_dumps(json, JSON_INDENT(1));
	int result = 0;

	if (!text || file_replace(path, text, strlen(text), 0600))
		result = error_set(error, "cannot write %s: %m", path);
	free(text);
	return result;
}

/* False if the field is missing, or does not fit. */
static bool text_unpack(char *text, size_t size, json_t *json, const char *key)
{
	const char *value = json_string_value(json_object_get(json, key));

	return value && (size_t)snprintf(text, size, "%s", value) < size;
}

static bool hex_unpack(char *text, size_t size, json_t *json, const char *key)
{
	return text_unpack(text, size, json, key) &&
	       !text[strspn(text, "0123456789abcdef")];
}

static bool interfaces_unpack(struct plan *plan, json_t *json)
{
	field_for_each(entry, json, "interfaces") {
		struct plan_interface *interface;

		if (plan->interface_count == PLAN_MAX_INTERFACES)
			return false;
		interface = &plan->interfaces[plan->interface_count++];
		interface->is_radio = field_is_true(entry, "radio");
		interface->mhz = field_integer(entry, "mhz");
		interface->max_width_mhz = field_integer(entry,
							 "max_width_mhz");
		if (!text_unpack(interface->name, IF_NAMESIZE, entry, "name") ||
		    !*interface->name)
			return false;
	}
	return plan->interface_count;
}

static bool addresses_unpack(struct plan *plan, json_t *json)
{
	struct prefix own = { 0 };

	field_for_each(entry, json, "addresses") {
		if (!prefix_parse(&own, json_string_value(entry) ?: ""))
			return false;
		plan->families[address_family(&own.address)] =
			(struct plan_family){ .is_used = true, .address = own };
	}
	return own.bits;
}

static bool plan_unpack(struct plan *plan, json_t *json)
{
	struct plan_secrets *secrets = &plan->secrets;

	*plan = (struct plan){
		.link = field_is(json, "link", wifi_link_name(WIFI_MESH)) ?
				WIFI_MESH :
				WIFI_IBSS,
		.broadcast_kbps = field_integer(json, "broadcast_kbps"),
		.is_persistent = field_is_true(json, "persist"),
		.args = json_incref(json_object_get(json, "words")),
		.daemon_flags =
			json_incref(json_object_get(json, "daemon_flags")),
	};
	return field_integer(json, "version") == PLAN_VERSION &&
	       json_is_array(plan->args) && json_is_array(plan->daemon_flags) &&
	       text_unpack(plan->name, sizeof(plan->name), json, "name") &&
	       text_unpack(plan->country, sizeof(plan->country), json,
			   "country") &&
	       hex_unpack(secrets->air, sizeof(secrets->air), json,
			  "air_secret") &&
	       hex_unpack(secrets->routing, sizeof(secrets->routing), json,
			  "routing_key") &&
	       interfaces_unpack(plan, json) && addresses_unpack(plan, json);
}

int plan_load(struct plan *plan, const char *path, struct error *error)
{
	char *text = textfile_read(path, PLAN_MAX_BYTES, error);
	json_auto_t *json = NULL;

	if (!text)
		return -1;
	json = json_loads(text, 0, NULL);
	free(text);
	if (plan_unpack(plan, json))
		return 0;
	plan_free(plan);
	return error_set(
		error,
		"%s is damaged, or from a later marasctl; run \"marasctl leave\", and join again",
		path);
}

void plan_free(struct plan *plan)
{
	json_decref(plan->args);
	json_decref(plan->daemon_flags);
	sodium_memzero(plan, sizeof(*plan));
}
