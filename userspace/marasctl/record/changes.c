// SPDX-License-Identifier: GPL-2.0-only
/* Records an entry of the daemon's tables only when it has changed enough to matter. */
#include <math.h>

#include "marasctl/record/recorder.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"

#define REFRESH_MS 300000
#define LINK_PAUSE_MS 5000
#define SHARE_STEP 0.1
#define QUALITY_STEP 0.05
#define RATE_STEP 0.25
#define SIGNAL_STEP_DB 4

typedef bool change_test(json_t *old, json_t *new);

static bool differs(json_t *old, json_t *new, const char *key)
{
	json_t *before = json_object_get(old, key);
	json_t *after = json_object_get(new, key);

	return before != after && !json_equal(before, after);
}

static bool moved(json_t *old, json_t *new, const char *key, double step)
{
	return fabs(field_number(old, key) - field_number(new, key)) > step;
}

/* No share or rate is known to more than three decimals. */
static void round_numbers(json_t *object)
{
	const char *key;
	json_t *value;

	json_object_foreach(object, key, value)
		if (json_is_real(value))
			json_real_set(value,
				      round(json_real_value(value) * 1e3) /
					      1e3);
}

/* Writes @line if it is due, frees it, and puts the last line written in @kept. */
static void record_if(struct recorder *recorder, json_t *kept, const char *key,
		      json_t *line, change_test *has_changed)
{
	json_t *old = json_object_get(recorder->written, key);
	bool is_due = !old || has_changed(old, line) ||
		      moved(old, line, "t", REFRESH_MS);

	round_numbers(line);
	if (is_due)
		spool_add(&recorder->spool, line);
	json_object_set(kept, key, is_due ? line : old);
	json_decref(line);
}

static bool daemon_has_changed(json_t *old, json_t *new)
{
	return differs(old, new, "pid") || differs(old, new, "protocol") ||
	       differs(old, new, "addresses") || differs(old, new, "name");
}

static void record_daemon(struct recorder *recorder, json_t *kept,
			  json_t *status)
{
	json_t *addresses = json_array();
	json_int_t age_ms = 0;

	field_for_each(family, status, "families") {
		json_array_append(addresses,
				  json_object_get(family, "address"));
		json_array_extend(addresses,
				  json_object_get(family, "aliases"));
		if (field_integer(family, "started_ms_ago") > age_ms)
			age_ms = field_integer(family, "started_ms_ago");
	}
	record_if(recorder, kept, "daemon",
		  recorder_line(
			  recorder->now_ms, "daemon",
			  json_pack("{sO* sI ss ss sI so}", "name",
				    json_object_get(status, "name"), "pid",
				    field_integer(status, "pid"), "version",
				    field_text(status, "version"), "protocol",
				    field_text(status, "protocol"),
				    "started_ms_ago", age_ms, "addresses",
				    addresses)),
		  daemon_has_changed);
}

static bool link_has_changed(json_t *old, json_t *new)
{
	if (differs(old, new, "failed") || differs(old, new, "name"))
		return true;
	return moved(old, new, "t", LINK_PAUSE_MS) &&
	       (moved(old, new, "quality_in", QUALITY_STEP) ||
		moved(old, new, "quality_out", QUALITY_STEP) ||
		moved(old, new, "signal_dbm", SIGNAL_STEP_DB) ||
		moved(old, new, "rate_mbps",
		      RATE_STEP * field_number(old, "rate_mbps")));
}

static void record_link(struct recorder *recorder, json_t *kept,
			json_t *neighbour)
{
	record_if(recorder, kept,
		  formatted("link %s %s", field_text(neighbour, "address"),
			    field_text(neighbour, "interface")),
		  recorder_line(recorder->now_ms, "link", json_copy(neighbour)),
		  link_has_changed);
}

static bool route_has_changed(json_t *old, json_t *new)
{
	if (moved(old, new, "activity", SHARE_STEP) ||
	    !json_array_size(json_object_get(old, "next_hops")) !=
		    !json_array_size(json_object_get(new, "next_hops")))
		return true;
	field_for_each(hop, new, "next_hops") {
		json_t *before = field_find(old, "next_hops", "address",
					    field_text(hop, "address"));

		if (moved(before, hop, "weight", SHARE_STEP))
			return true;
	}
	return false;
}

/* A hop's real share is its part of the packets since the route's last line. */
static void route_add_shares(json_t *route, json_t *before)
{
	double total = 0;

	field_for_each(hop, route, "next_hops") {
		json_t *old = field_find(before, "next_hops", "address",
					 field_text(hop, "address"));
		double packets = field_number(hop, "packets");

		if (packets >= field_number(old, "packets"))
			packets -= field_number(old, "packets");
		json_object_set_new(hop, "share", json_real(packets));
		total += packets;
	}
	field_for_each(hop, route, "next_hops") {
		json_real_set(json_object_get(hop, "share"),
			      field_number(hop, "share") / fmax(total, 1));
		round_numbers(hop);
	}
}

static void record_route(struct recorder *recorder, json_t *kept, json_t *route)
{
	struct string key = string_format("route %s %s",
					  field_text(route, "destination"),
					  field_text(route, "source"));

	route_add_shares(route, json_object_get(recorder->written, key.text));
	record_if(recorder, kept, key.text,
		  recorder_line(recorder->now_ms, "route", json_copy(route)),
		  route_has_changed);
}

void record_changes(struct recorder *recorder, const struct tables *tables)
{
	json_t *kept = json_object();

	record_daemon(recorder, kept, tables->status);
	field_for_each(neighbour, tables->neighbours, "neighbours")
		record_link(recorder, kept, neighbour);
	field_for_each(route, tables->routes, "routes")
		record_route(recorder, kept, route);
	json_decref(recorder->written);
	recorder->written = kept;
}
