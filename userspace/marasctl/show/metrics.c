// SPDX-License-Identifier: GPL-2.0-only
/* Prints the daemon's counters and tables in Prometheus's text format 0.0.4. */
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"

#define DROP_PREFIX "drop_"
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"

struct metric {
	const char *name;
	const char *type;
	const char *field;
	const char *help;
};

static const struct metric family_metrics[] = {
	{ "neighbours", "gauge", "neighbour_count",
	  "Nodes in the neighbour table." },
	{ "routes", "gauge", "route_count", "Entries that have a next hop." },
	{ 0 },
};

static const struct metric neighbour_metrics[] = {
	{ "neighbour_quality_in_ratio", "gauge", "quality_in",
	  "Share of the neighbour's broadcasts that this node receives." },
	{ "neighbour_quality_out_ratio", "gauge", "quality_out",
	  "Share of this node's broadcasts that the neighbour receives." },
	{ "neighbour_frames_acknowledged_total", "counter",
	  "frames_acknowledged", "Frames reported as acknowledged." },
	{ "neighbour_frames_failed_total", "counter", "frames_failed",
	  "Frames reported as failed." },
	{ 0 },
};

static void print_heading(const char *name, const char *type, const char *help)
{
	printf("# HELP maras_%s %s\n# TYPE maras_%s %s\n", name, help, name,
	       type);
}

static void print_label(char before, const char *name, const char *value)
{
	printf("%c%s=\"", before, name);
	for (; *value; value++) {
		if (strchr("\"\\\n", *value))
			putchar('\\');
		putchar(*value == '\n' ? 'n' : *value);
	}
	putchar('"');
}

static void print_value(json_t *value)
{
	if (json_is_integer(value))
		printf(" %lld\n", json_integer_value(value));
	else
		printf(" %g\n", json_number_value(value));
}

static bool is_drop(const char *name)
{
	return strncmp(name, DROP_PREFIX, strlen(DROP_PREFIX)) == 0;
}

/* Metrics take the counters' names, so that a later daemon's new ones appear too. */
static void print_counters(const char *group, json_t *counters)
{
	const char *name;
	json_t *value;

	json_object_foreach(counters, name, value) {
		struct string metric = string_format("%s_%s_total", group,
						     name);

		if (is_drop(name) ||
		    metric.text[strspn(metric.text, NAME_LETTERS)])
			continue;
		print_heading(
			metric.text, "counter",
			"See \"stats\" in the manual of the control socket.");
		printf("maras_%s", metric.text);
		print_value(value);
	}
}

static void print_drops(json_t *counters)
{
	const char *name;
	json_t *value;

	print_heading("data_dropped_total", "counter",
		      "Packets that the module dropped.");
	json_object_foreach(counters, name, value) {
		if (!is_drop(name))
			continue;
		fputs("maras_data_dropped_total", stdout);
		print_label('{', "reason", name + strlen(DROP_PREFIX));
		putchar('}');
		print_value(value);
	}
}

static void print_list(const struct metric *metric, json_t *list)
{
	for (; metric->name; metric++) {
		print_heading(metric->name, metric->type, metric->help);
		array_for_each(entry, list) {
			json_t *value = json_object_get(entry, metric->field);

			if (!value)
				continue;
			printf("maras_%s", metric->name);
			print_label('{', "address",
				    field_text(entry, "address"));
			if (json_object_get(entry, "interface"))
				print_label(',', "interface",
					    field_text(entry, "interface"));
			putchar('}');
			print_value(value);
		}
	}
}

int metrics_run(struct error *error)
{
	json_auto_t *status = query_ask("status", error);
	json_auto_t *stats = status ? query_ask("stats", error) : NULL;
	json_auto_t *neighbours = stats ? query_ask("neighbours", error) : NULL;
	const char *group;
	json_t *counters;

	print_heading("up", "gauge", "Whether the daemon runs and routes.");
	printf("maras_up %d\n", !!neighbours);
	/* On a failure, a collector would keep its last output and miss "up 0". */
	if (!neighbours) {
		fprintf(stderr, "marasctl: %s\n", error->text);
		return EXIT_SUCCESS;
	}
	print_heading("info", "gauge", "The daemon's release and protocol.");
	fputs("maras_info", stdout);
	print_label('{', "version", field_text(status, "version"));
	print_label(',', "protocol", field_text(status, "protocol"));
	puts("} 1");
	json_object_foreach(stats, group, counters)
		print_counters(group, counters);
	print_drops(json_object_get(stats, "data"));
	print_list(family_metrics, json_object_get(status, "families"));
	print_list(neighbour_metrics,
		   json_object_get(neighbours, "neighbours"));
	return EXIT_SUCCESS;
}
