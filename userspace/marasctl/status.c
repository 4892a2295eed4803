// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl status" describes this node's daemon, interfaces and addresses. */
#include <net/if.h>
#include <string.h>

#include "marasctl/column.h"
#include "marasctl/command.h"
#include "marasctl/field.h"
#include "marasctl/host/wifi.h"
#include "marasctl/query.h"

/* marasd does not care what carries its packets, so the kernel is asked. */
static void add_cell(json_t *interface)
{
	struct wifi wifi;

	if (wifi_get(&wifi, if_nametoindex(field_text(interface, "name"))) ||
	    !wifi.cell.mhz)
		return;
	json_object_set_new(
		interface, "cell",
		json_pack("{so? ss si}", "name", json_string(wifi.cell.name),
			  "bssid", wifi_format_bssid(wifi.cell.bssid).text,
			  "channel", wifi_channel_number(wifi.cell.mhz)));
}

static void line_begin(const char *label, json_t *object, const char *key)
{
	printf("%-11s", label);
	column_print(field_text(object, key));
}

static void interface_print(json_t *interface)
{
	json_t *cell = json_object_get(interface, "cell");

	line_begin("interface", interface, "name");
	if (!field_is_true(interface, "ipv4") &&
	    !field_is_true(interface, "ipv6"))
		fputs(", not in use", stdout);
	else if (!field_is_true(interface, "carrier"))
		fputs(", no carrier", stdout);
	if (cell) {
		fputs(", in the cell \"", stdout);
		column_print(field_text(cell, "name"));
		printf("\" (%s) on channel %d", field_text(cell, "bssid"),
		       (int)field_integer(cell, "channel"));
	}
	putchar('\n');
}

static void family_print(json_t *family)
{
	json_t *entry;
	size_t i;

	line_begin("address", family, "address");
	printf("/%d for %.0f s; neighbours %d, routes %d\n",
	       (int)field_integer(family, "prefix_length"),
	       field_number(family, "started_ms_ago") / 1000,
	       (int)field_integer(family, "neighbour_count"),
	       (int)field_integer(family, "route_count"));
	json_array_foreach(json_object_get(family, "aliases"), i, entry) {
		printf("%-11s", "also");
		column_print(json_string_value(entry) ?: "");
		putchar('\n');
	}
	json_array_foreach(json_object_get(family, "duplicates"), i, entry) {
		line_begin("duplicate", entry, "address");
		printf(" was another node's too, %.0f s ago\n",
		       field_number(entry, "heard_ms_ago") / 1000);
	}
	json_array_foreach(json_object_get(family, "refused"), i, entry) {
		line_begin("refused", entry, "address");
		printf(", %.0f s ago: ",
		       field_number(entry, "heard_ms_ago") / 1000);
		column_print(field_text(entry, "reason"));
		putchar('\n');
	}
}

static void status_print(json_t *status)
{
	json_t *entry;
	size_t i;

	line_begin("marasd", status, "version");
	printf(", process %d\n", (int)field_integer(status, "pid"));
	line_begin("protocol", status, "protocol");
	putchar('\n');
	if (field_integer(status, "keys")) {
		printf("%-11s%d, from ", "keys",
		       (int)field_integer(status, "keys"));
		column_print(field_text(status, "key_file"));
		putchar('\n');
	} else {
		printf("%-11snone: anyone in range is believed\n", "keys");
	}
	if (*field_text(status, "waiting")) {
		line_begin("waiting", status, "waiting");
		putchar('\n');
	}
	json_array_foreach(json_object_get(status, "interfaces"), i, entry)
		interface_print(entry);
	json_array_foreach(json_object_get(status, "families"), i, entry)
		family_print(entry);
}

static int status_run(char **words, struct error *error)
{
	bool as_json = words_take(words, "--json");
	json_auto_t *status = NULL;
	json_t *interface;
	size_t i;

	if (*words)
		return word_refuse(*words, error);
	status = query_ask("status", error);
	if (!status)
		return EXIT_FAILURE;
	json_array_foreach(json_object_get(status, "interfaces"), i, interface)
		add_cell(interface);
	if (as_json)
		query_print_json(status);
	else
		status_print(status);
	return EXIT_SUCCESS;
}

const struct command status_command = {
	.name = "status",
	.arguments = "[--json]",
	.help = "this node's addresses, interfaces, cell and keys",
	.run = status_run,
};
