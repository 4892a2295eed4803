// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl status" describes this node's daemon, interfaces and addresses. */
#include <net/if.h>

#include "marasctl/host/wifi.h"
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/output.h"

/* marasd does not know a radio's cell, so the kernel is asked. */
static void add_cell(json_t *interface)
{
	const struct wifi_cell *cell;
	struct wifi wifi;
	json_t *json;

	if (wifi_get(&wifi, if_nametoindex(field_text(interface, "name"))) ||
	    !wifi.cell.mhz)
		return;
	cell = &wifi.cell;
	json = json_pack("{si si}", "channel", wifi_channel_number(cell->mhz),
			 "ht_width_mhz", cell->span.width_mhz);
	if (cell->link == WIFI_IBSS)
		json_object_update_new(
			json, json_pack("{so? ss}", "name",
					json_string(cell->name), "bssid",
					wifi_format_bssid(cell->bssid).text));
	json_object_set_new(interface,
			    cell->link == WIFI_IBSS ? "cell" : "mesh_point",
			    json);
}

#define item_print(label, format, ...) \
	line_print("%-11s" format, label, ##__VA_ARGS__)

static void interface_print(json_t *interface)
{
	json_t *cell = json_object_get(interface, "cell");
	json_t *radio = cell ?: json_object_get(interface, "mesh_point");
	const char *state = "";
	struct string place = { "" };

	if (!field_is_true(interface, "ipv4") &&
	    !field_is_true(interface, "ipv6"))
		state = ", not in use";
	else if (!field_is_true(interface, "carrier"))
		state = ", no carrier";
	if (cell)
		place = string_format("the cell \"%s\" (%s)",
				      field_text(cell, "name"),
				      field_text(cell, "bssid"));
	if (radio)
		place = string_format(", in %s on channel %lld, %s",
				      cell ? place.text : "an 802.11s mesh",
				      field_integer(radio, "channel"),
				      wifi_width_describe(field_integer(
					      radio, "ht_width_mhz")));
	item_print("interface", "%s%s%s", field_text(interface, "name"), state,
		   place.text);
}

static void family_print(json_t *family)
{
	item_print("address",
		   "%s/%lld for %.0f s; neighbours %lld, routes %lld",
		   field_text(family, "address"),
		   field_integer(family, "prefix_length"),
		   field_number(family, "started_ms_ago") / 1000,
		   field_integer(family, "neighbour_count"),
		   field_integer(family, "route_count"));
	field_for_each(entry, family, "aliases")
		item_print("also", "%s", json_string_value(entry) ?: "");
	field_for_each(entry, family, "duplicates")
		item_print("duplicate", "%s was another node's too, %.0f s ago",
			   field_text(entry, "address"),
			   field_number(entry, "heard_ms_ago") / 1000);
	field_for_each(entry, family, "refused")
		item_print("refused", "%s, %.0f s ago: %s",
			   field_text(entry, "address"),
			   field_number(entry, "heard_ms_ago") / 1000,
			   field_text(entry, "reason"));
}

static void status_print(json_t *status)
{
	if (*field_text(status, "name"))
		item_print("name", "%s", field_text(status, "name"));
	item_print("marasd", "%s, process %lld", field_text(status, "version"),
		   field_integer(status, "pid"));
	item_print("protocol", "%s", field_text(status, "protocol"));
	if (field_integer(status, "keys"))
		item_print("keys", "%lld, from %s",
			   field_integer(status, "keys"),
			   field_text(status, "key_file"));
	else
		item_print("keys",
			   "none: control packets are not authenticated");
	field_for_each(entry, status, "key_fingerprints")
		item_print("key", "%s%s", json_string_value(entry) ?: "",
			   field_is_true(status, "key_optional") ?
				   ", optional" :
				   "");
	field_for_each(entry, status, "changed_files")
		item_print("changed",
			   "%s is not in force; run \"marasctl reload\"",
			   json_string_value(entry) ?: "");
	if (*field_text(status, "waiting"))
		item_print("waiting", "%s", field_text(status, "waiting"));
	field_for_each(entry, status, "interfaces")
		interface_print(entry);
	field_for_each(entry, status, "families")
		family_print(entry);
}

static int status_run(char **args, struct error *error)
{
	bool as_json = args_take_flag(args, "--json");
	json_auto_t *status = NULL;
	struct address node;
	int failure = show_choose_node(args, &node, error);

	if (failure)
		return failure;
	status = query_node(&node, "status", NULL, error);
	if (!status)
		return EXIT_FAILURE;
	if (address_is_any(&node))
		field_for_each(interface, status, "interfaces")
			add_cell(interface);
	if (as_json)
		object_print(status);
	else
		status_print(status);
	return EXIT_SUCCESS;
}

const struct command status_command = {
	.name = "status",
	.arguments = "[--node NODE] [--json]",
	.help = "a node's name, addresses, interfaces, cell and keys",
	.run = status_run,
};
