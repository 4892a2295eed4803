// SPDX-License-Identifier: GPL-2.0-only
/* Reads how many packets crossed each hop in each tick. */
#include <stdint.h>

#include "trial/entry.h"
#include "util/array.h"

void read_salvage(const struct entry *entry)
{
	double time_s = entry->time_s - 0.5;

	if (time_s >= 0 && time_s < (double)entry->trial->ticks)
		own_node(entry)->salvaged[(size_t)time_s] +=
			(float)member_integer(entry->line, "packets");
}

static struct counts *hop_ticks(const struct entry *entry, struct trial_hop hop)
{
	struct trial *trial = entry->trial;
	char key[48];

	snprintf(key, sizeof(key), "%u %u %u", hop.destination, hop.from,
		 hop.to);
	if (!json_object_get(entry->merger->by_hop, key)) {
		entry->merger->bytes += trial->ticks * sizeof(*hop.ticks);
		if (entry->merger->bytes > TRIAL_MAX_BYTES)
			return NULL;
		json_object_set_new(entry->merger->by_hop, key,
				    json_integer(trial->hop_count));
		hop.ticks = xcalloc(trial->ticks, sizeof(*hop.ticks));
		array_reserve(trial->hops, trial->hop_count);
		trial->hops[trial->hop_count++] = hop;
	}
	return trial->hops[member_integer(entry->merger->by_hop, key)].ticks;
}

/* Spreads a sample's packets evenly over the time that it covers. */
static void hop_add_packets(const struct entry *entry, struct trial_hop hop,
			    struct counts counts)
{
	double span_s = sample_span_s(entry), stop_s = entry->time_s;
	double start_s = stop_s - span_s;
	struct counts *ticks;

	if (stop_s <= 0 || start_s >= (double)entry->trial->ticks ||
	    !(ticks = hop_ticks(entry, hop)))
		return;
	for (size_t i = (size_t)fmax(start_s, 0);
	     (double)i < stop_s && i < entry->trial->ticks; i++) {
		float part = (float)((fmin(stop_s, (double)i + 1) -
				      fmax(start_s, (double)i)) /
				     span_s);

		ticks[i].sent += part * counts.sent;
		ticks[i].acknowledged += part * counts.acknowledged;
		ticks[i].received += part * counts.received;
		ticks[i].forwarded += part * counts.forwarded;
	}
}

static float row_count(const json_t *row, size_t column)
{
	return (float)fmin(fmax(json_number_value(json_array_get(row, column)),
				0),
			   UINT32_MAX);
}

/* Returns how many packets the row says were sent. */
static double read_traffic(const struct entry *entry, const json_t *row)
{
	const char *goal = json_string_value(json_array_get(row, 0)) ?: "";
	const char *address = json_string_value(json_array_get(row, 1));
	unsigned int own = entry->file->node, other = node_at(entry, address);
	unsigned int destination = node_at(entry, goal);
	struct counts out = { .sent = row_count(row, 2),
			      .acknowledged = row_count(row, 3) };
	struct counts in = { .received = row_count(row, 4),
			     .forwarded = row_count(row, 5) };

	if (in.received > 0)
		note_heard(entry, address, true);
	/* Packets for hosts outside the mesh are received without a destination. */
	if (other == TRIAL_NOBODY || other == own ||
	    (*goal && destination == TRIAL_NOBODY))
		return 0;
	if (out.sent + out.acknowledged > 0)
		hop_add_packets(entry,
				(struct trial_hop){ destination, own, other,
						    NULL },
				out);
	if (in.received + in.forwarded > 0)
		hop_add_packets(entry,
				(struct trial_hop){ destination, other, own,
						    NULL },
				in);
	return out.sent;
}

void read_sample(const struct entry *entry)
{
	double bytes = member_number(entry->line, "payload_bytes"), sent = 0;
	unsigned int own = entry->file->node;
	const json_t *item;
	size_t i;

	daemon_run_extend(entry);
	if (entry->time_s < -MARGIN_S ||
	    entry->time_s > (double)entry->trial->ticks + MARGIN_S)
		return;
	json_array_foreach(json_object_get(entry->line, "heard"), i, item)
		note_heard(entry, json_string_value(item), false);
	json_array_foreach(json_object_get(entry->line, "traffic"), i, item)
		sent += read_traffic(entry, item);
	json_array_foreach(json_object_get(entry->line, "waiting"), i, item) {
		unsigned int goal = node_at(entry, json_string_value(item));

		if (goal != TRIAL_NOBODY)
			hop_add_packets(entry,
					(struct trial_hop){ goal, own, own,
							    NULL },
					(struct counts){ .sent = 1 });
	}
	own_node(entry)->payload_bytes += bytes * sent;
	own_node(entry)->payload_weight += bytes > 0 ? sent : 0;
}
