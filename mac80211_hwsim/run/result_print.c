// SPDX-License-Identifier: GPL-2.0-only
/* Prints the main figures of a run's result for a person. */
#include <string.h>

#include "run/result.h"
#include "util/json.h"

static const char *text(const json_t *object, const char *key)
{
	return member_text(object, key) ?: "?";
}

static void print_losses(json_t *lost, FILE *file)
{
	const char *cause, *heading = "lost        ";
	const json_t *count;

	json_object_foreach(lost, cause, count) {
		if (!json_integer_value(count))
			continue;
		fprintf(file, "%s%lld %s", heading, json_integer_value(count),
			cause);
		heading = ", ";
	}
	if (*heading == ',')
		fputc('\n', file);
}

static void print_packets(const json_t *total, FILE *file)
{
	const json_t *delay = json_object_get(total, "delay_ms");

	fprintf(file, "delivered   %.0f of %.0f, %.2f%% (%.2f%% possible)\n",
		member_number(total, "delivered"), member_number(total, "sent"),
		member_number(total, "delivered_percent"),
		member_number(total, "possible_percent"));
	fprintf(file,
		"outage      %.2f s at most, %.2f s while a path existed\n",
		member_number(total, "longest_outage_s"),
		member_number(total, "longest_outage_with_path_s"));
	print_losses(json_object_get(total, "lost"), file);
	if (!member_number(total, "delivered"))
		return;
	fprintf(file, "on time     %.2f%%\n",
		member_number(total, "on_time_percent"));
	fprintf(file,
		"delay       %.1f ms median, %.1f ms 99th percentile, %.1f ms at most\n",
		member_number(delay, "p50"), member_number(delay, "p99"),
		member_number(delay, "max"));
	fprintf(file,
		"path        %.2f hops, %.0f changes, %.2f%% duplicates, %.2f%% reordered\n",
		member_number(json_object_get(total, "hops"), "mean"),
		member_number(total, "path_changes"),
		member_number(total, "duplicates_percent"),
		member_number(total, "reordered_percent"));
}

static void print_flow(const json_t *flow, size_t index, FILE *file)
{
	const json_t *status = json_object_get(flow, "exit_status");

	if (!strcmp(text(flow, "kind"), "tcp"))
		fprintf(file,
			"flow %-6zu %.1f kbit/s over TCP, stalled for %.2f s at most\n",
			index, member_number(flow, "goodput_bps") / 1e3,
			member_number(flow, "longest_stall_s"));
	else if (json_is_integer(status))
		fprintf(file, "flow %-6zu its command ended with status %.0f\n",
			index, json_number_value(status));
	else if (status)
		fprintf(file, "flow %-6zu its command ran until stopped\n",
			index);
}

void result_print(const json_t *result, FILE *file)
{
	const json_t *total = json_object_get(result, "total");
	const json_t *flows = json_object_get(result, "flows");
	const json_t *control = json_object_get(result, "control");
	const json_t *medium = json_object_get(result, "medium");

	fprintf(file, "%s on %s, seed %lld, %s, %.1f s\n",
		text(json_object_get(result, "protocol"), "label"),
		text(json_object_get(result, "scenario"), "name"),
		member_integer(result, "seed"), text(result, "place"),
		member_number(json_object_get(result, "time"), "wall_s"));
	if (member_number(total, "sent"))
		print_packets(total, file);
	for (size_t i = 0; i < json_array_size(flows); i++)
		print_flow(json_array_get(flows, i), i, file);
	fprintf(file,
		"control     %.0f bytes in %.0f frames, %.0f bytes of ARP, %.2f%% of the air\n",
		member_number(control, "bytes"),
		member_number(control, "frames"),
		member_number(control, "arp_bytes"),
		member_number(control, "airtime_percent"));
	if (member_number(medium, "frames"))
		fprintf(file,
			"medium      %.0f frames, %.0f retries, %.0f collisions, %.0f queue drops\n",
			member_number(medium, "frames"),
			member_number(medium, "retries"),
			member_number(medium, "collisions"),
			member_number(medium, "queue_drops"));
}
