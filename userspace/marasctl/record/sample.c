// SPDX-License-Identifier: GPL-2.0-only
/* Records what the node has heard and carried since the last tick. */
#include <sys/param.h>

#include "marasctl/host/netdev.h"
#include "marasctl/record/recorder.h"
#include "marasctl/util/field.h"
#include "marasctl/util/format.h"

/* A sender's broadcasts are recorded with exponential backoff, up to this pause. */
#define NOTE_MAX_PAUSE_MS 64000
/* The module forgets an idle counter within this time. */
#define COUNTER_LIFETIME_MS 120000
/* IPv4 and UDP, behind the link's header. */
#define WIRE_HEADER_BYTES 42
#define RADIO_HEADER_BYTES 62

struct sample {
	struct recorder *recorder;
	const struct tables *tables;
	int64_t span_ms;
	bool is_first;
};

/* How much a 32-bit counter has grown. One that has fallen was reset to 0. */
static json_int_t growth(struct sample *sample, const char *key,
			 json_int_t value)
{
	struct recorder *recorder = sample->recorder;
	json_t *before = json_object_get(recorder->counters, key) ?:
				 json_object_get(recorder->old_counters, key);
	uint32_t step = value - json_integer_value(before);

	json_object_set_new(recorder->counters, key, json_integer(value));
	if (sample->is_first)
		return 0;
	return step > INT32_MAX ? value : step;
}

static json_t *unless_empty(json_t *list)
{
	if (json_array_size(list))
		return list;
	json_decref(list);
	return NULL;
}

static json_t *sample_heard(const struct sample *sample)
{
	json_t *list = json_array();

	field_for_each(neighbour, sample->tables->neighbours, "neighbours")
		if (field_integer(neighbour, "heard_ms_ago") < sample->span_ms)
			json_array_append(list, json_object_get(neighbour,
								"address"));
	return unless_empty(list);
}

static json_t *sample_traffic(struct sample *sample)
{
	static const char *const columns[] = { "sent", "acknowledged",
					       "received", "forwarded" };
	json_t *list = json_array();

	field_for_each(entry, sample->tables->routes, "traffic") {
		json_auto_t *row = json_pack("[ss]",
					     field_text(entry, "destination"),
					     field_text(entry, "address"));
		json_int_t sum = 0;

		/* The module keeps the counters of a neighbour that has gone. */
		if (!*field_text(entry, "address"))
			continue;
		for (size_t i = 0; i < sizeof(columns) / sizeof(*columns);
		     i++) {
			json_int_t step = growth(
				sample,
				formatted("%s %s %s %s %zu",
					  field_text(entry, "destination"),
					  field_text(entry, "source"),
					  field_text(entry, "address"),
					  field_text(entry, "interface"), i),
				field_integer(entry, columns[i]));

			json_array_append_new(row, json_integer(step));
			sum += step;
		}
		if (sum)
			json_array_append(list, row);
	}
	return unless_empty(list);
}

static json_t *sample_waiting(const struct sample *sample)
{
	json_t *list = json_array(), *value;
	const char *destination;

	json_object_foreach(sample->recorder->waiting, destination, value)
		json_array_append_new(list, json_string(destination));
	return unless_empty(list);
}

/* An empty @sender is this node, whose broadcasts are recorded without a pause. */
static bool broadcast_is_due(const struct sample *sample, const char *sender)
{
	const struct recorder *recorder = sample->recorder;
	json_t *last = json_object_get(recorder->noted, sender);
	json_int_t pause_ms = field_integer(last, "pause_ms");

	if (last && recorder->now_ms <= field_integer(last, "t") + pause_ms)
		return false;
	if (*sender)
		pause_ms = MIN(2 * pause_ms + WATCH_INTERVAL_MS,
			       NOTE_MAX_PAUSE_MS);
	json_object_set_new(recorder->noted, sender,
			    json_pack("{sI sI}", "t",
				      (json_int_t)recorder->now_ms, "pause_ms",
				      pause_ms));
	return true;
}

/* Several nodes record the same broadcast, so maras-lab can align their clocks by it. */
static json_t *sample_broadcasts(const struct sample *sample)
{
	json_t *neighbours = sample->tables->neighbours;
	json_t *list = json_array(), *value;
	const char *sender;
	void *next;

	json_object_foreach_safe(sample->recorder->noted, next, sender, value)
		if (!field_find(neighbours, "neighbours", "address", sender))
			json_object_del(sample->recorder->noted, sender);
	field_for_each(entry, neighbours, "broadcasts") {
		json_int_t age_ms = field_integer(entry, "ms_ago");

		sender = field_text(entry, "address");
		if (age_ms < sample->span_ms &&
		    broadcast_is_due(sample, sender))
			json_array_append_new(
				list, json_pack("[sII]", sender,
						field_integer(entry, "digest"),
						age_ms));
	}
	return unless_empty(list);
}

static int header_bytes(const struct sample *sample, const char *interface)
{
	json_t *neighbour = field_find(sample->tables->neighbours, "neighbours",
				       "interface", interface);

	return field_integer(neighbour, "channel_mhz") ? RADIO_HEADER_BYTES :
							 WIRE_HEADER_BYTES;
}

struct payload {
	struct sample *sample;
	json_int_t packets;
	json_int_t bytes;
};

static void payload_add(void *context, const struct netdev_entry *entry)
{
	struct payload *payload = context;
	struct sample *sample = payload->sample;
	json_int_t frames;

	if (!field_find(sample->tables->status, "interfaces", "name",
			entry->name))
		return;
	frames = growth(sample, formatted("packets %s", entry->name),
			(json_int_t)entry->tx_packets);
	payload->packets += frames;
	payload->bytes += growth(sample, formatted("bytes %s", entry->name),
				 (json_int_t)entry->tx_bytes) -
			  frames * header_bytes(sample, entry->name);
}

/* The module counts no bytes, so take the interfaces' and subtract the control traffic. */
static json_t *sample_payload(struct sample *sample)
{
	json_t *control = json_object_get(sample->tables->stats, "control");
	struct payload payload = { .sample = sample };

	payload.packets = -growth(sample, "packets",
				  field_integer(control, "packets_sent"));
	payload.bytes = -growth(sample, "bytes",
				field_integer(control, "bytes_sent"));
	if (netdev_visit(payload_add, &payload) || payload.packets <= 0 ||
	    payload.bytes <= 0)
		return NULL;
	return json_integer(payload.bytes / payload.packets);
}

static void counters_age(struct recorder *recorder)
{
	if (recorder->counters &&
	    recorder->now_ms - recorder->aged_ms < COUNTER_LIFETIME_MS)
		return;
	json_decref(recorder->old_counters);
	recorder->old_counters = recorder->counters;
	recorder->counters = json_object();
	recorder->aged_ms = recorder->now_ms;
}

void record_sample(struct recorder *recorder, const struct tables *tables)
{
	struct sample sample = { recorder, tables, WATCH_INTERVAL_MS,
				 .is_first = !recorder->counters };
	json_auto_t *payload = NULL, *details = NULL;
	json_t *traffic;

	if (!sample.is_first)
		sample.span_ms = recorder->now_ms - recorder->polled_ms;
	counters_age(recorder);
	payload = sample_payload(&sample);
	traffic = sample_traffic(&sample);
	details = json_pack("{so* so* so* so* sO*}", "heard",
			    sample_heard(&sample), "broadcasts",
			    sample_broadcasts(&sample), "waiting",
			    sample_waiting(&sample), "traffic", traffic,
			    "payload_bytes", traffic ? payload : NULL);
	if (json_object_size(details) || sample.is_first ||
	    recorder->now_ms - recorder->sampled_ms >= RECORD_FLUSH_MS) {
		json_object_set_new(details, "span_ms",
				    json_integer(sample.span_ms));
		recorder_add(recorder, "sample", json_incref(details));
		recorder->sampled_ms = recorder->now_ms;
	}
	recorder->polled_ms = recorder->now_ms;
}
