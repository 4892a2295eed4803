// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl names" lists the names of nodes, also as a hosts file. */
#include "marasctl/control/lookup.h"
#include "marasctl/show/column.h"
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"

static void names_print(json_t *reply)
{
	json_t *list = json_object_get(reply, "names");
	struct column columns[] = {
		{ "NAME", "name", 15, COLUMN_TEXT },
		{ "ADDRESS", "address", 0, COLUMN_TEXT },
		{ 0 },
	};

	array_for_each(entry, list)
		if (field_is_true(entry, "shared"))
			field_set(
				entry, "address",
				formatted("%s (another node has this name too)",
					  field_text(entry, "address")));
	columns_print(list, columns);
}

static void hosts_print(json_t *reply)
{
	field_for_each(entry, reply, "names")
		if (!field_is_true(entry, "shared"))
			line_print("%s %s", field_text(entry, "address"),
				   field_text(entry, "name"));
}

static int entry_compare(const void *first, const void *second)
{
	const json_t *a = *(json_t *const *)first,
		     *b = *(json_t *const *)second;

	return strverscmp(field_text(a, "name"), field_text(b, "name")) ?:
		       strverscmp(field_text(a, "address"),
				  field_text(b, "address"));
}

/* Has the daemon learn the names of all nodes, or of its neighbours and destinations. */
static int names_learn(bool wants_all, struct error *error)
{
	json_auto_t *nodes = NULL;

	if (wants_all) {
		nodes = topology_gather(error);
		return nodes ? 0 : -1;
	}
	nodes = json_pack("[o*o*]", query_ask("neighbours", NULL),
			  query_ask("routes", NULL));
	lookup_learn(nodes, RESOLVE_WAIT_MS);
	return 0;
}

static int names_run(char **args, struct error *error)
{
	bool wants_all = args_take_flag(args, "--all");
	void (*print)(json_t *) = names_print;
	json_auto_t *reply = NULL;

	if (args_take_flag(args, "--json"))
		print = object_print;
	else if (args_take_flag(args, "--hosts"))
		print = hosts_print;
	if (*args)
		return argument_reject(*args, error);
	if (!names_learn(wants_all, error))
		reply = query_ask("names", error);
	if (!reply)
		return EXIT_FAILURE;
	json_object_del(reply, "pending");
	array_sort(json_object_get(reply, "names"), entry_compare);
	/* The addresses must not be replaced by their names here. */
	lookup_disable();
	print(reply);
	return EXIT_SUCCESS;
}

const struct command names_command = {
	.name = "names",
	.arguments = "[--all] [--json | --hosts]",
	.help = "the names and addresses of the nodes in use, or of all",
	.run = names_run,
};
