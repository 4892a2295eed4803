// SPDX-License-Identifier: GPL-2.0-only
/* Prints a NetJSON graph in the DOT language. */
#include "lib/name.h"
#include "marasctl/show/netjson.h"
#include "marasctl/util/field.h"

static void dot_print_id(json_t *object, const char *key)
{
	const char *id = field_text(object, key);

	printf("\"%.*s\"", (int)strspn(id, "0123456789abcdef.:"), id);
}

static void dot_print_label(json_t *node)
{
	struct name name;

	if (name_parse(&name, field_text(node, "label")))
		printf(" [label=\"%s\\n\\N\"]", name.text);
}

static void dot_print_link(json_t *link)
{
	json_t *properties = json_object_get(link, "properties");
	double cost = field_number(link, "cost");

	putchar('\t');
	dot_print_id(link, "source");
	fputs(" -- ", stdout);
	dot_print_id(link, "target");
	fputs(" [", stdout);
	if (json_object_get(properties, "lq"))
		printf("label=\"%.1f\" ", cost);
	if (!field_is(properties, "type", "wireless"))
		fputs("penwidth=3 ", stdout);
	if (cost > 2)
		fputs("style=dashed color=gray50 fontcolor=gray50 len=6",
		      stdout);
	puts("];");
}

void netjson_print_dot(json_t *graph)
{
	puts("graph mesh {\n"
	     "\tlayout=neato; overlap=scale; splines=true;\n"
	     "\tnode [shape=box fontname=sans];\n"
	     "\tedge [fontname=sans fontsize=10 len=3];");
	field_for_each(entry, graph, "nodes") {
		putchar('\t');
		dot_print_id(entry, "id");
		dot_print_label(entry);
		if (field_is(entry, "id", field_text(graph, "router_id")))
			fputs(" [style=filled]", stdout);
		else if (!netjson_has_answered(entry))
			fputs(" [style=dashed]", stdout);
		puts(";");
	}
	field_for_each(entry, graph, "links")
		dot_print_link(entry);
	puts("}");
}
