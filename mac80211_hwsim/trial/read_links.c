// SPDX-License-Identifier: GPL-2.0-only
/* Reads what the nodes saw of their neighbours and links. */
#include <string.h>
#include <sys/param.h>

#include "phy/rate.h"
#include "trial/entry.h"
#include "util/array.h"

/* A neighbour without a record is one node under all addresses of its radio. */
int add_unrecorded_neighbour(const struct entry *entry)
{
	const char *address = member_text(entry->line, "address");
	const char *radio = member_text(entry->line, "link_address");
	unsigned int node = node_at(entry, radio);

	if (!address || !radio || node_at(entry, address) != TRIAL_NOBODY)
		return 0;
	if (node == TRIAL_NOBODY) {
		if (trial_add_node(entry->trial, address,
				   entry->merger->error) < 0)
			return -1;
		node = entry->trial->node_count - 1;
		entry->trial->nodes[node].address = trial_intern(entry->trial,
								 address);
	}
	json_object_set_new(entry->merger->by_address, address,
			    json_integer(node));
	json_object_set_new(entry->merger->by_address, radio,
			    json_integer(node));
	return 0;
}

/* The link from the record's node to that address, or NULL. */
static struct trial_link *link_to(const struct entry *entry,
				  const char *address)
{
	unsigned int own = entry->file->node, other = node_at(entry, address);
	struct trial *trial = entry->trial;
	char key[32];

	if (other == TRIAL_NOBODY || other == own)
		return NULL;
	snprintf(key, sizeof(key), "%u %u", MIN(own, other), MAX(own, other));
	if (!json_object_get(entry->merger->by_ends, key)) {
		json_object_set_new(entry->merger->by_ends, key,
				    json_integer(trial->link_count));
		array_reserve(trial->links, trial->link_count);
		trial->links[trial->link_count++] = (struct trial_link){
			.ends = { MIN(own, other), MAX(own, other) }
		};
	}
	return &trial->links[member_integer(entry->merger->by_ends, key)];
}

static void link_add_event(const struct entry *entry, struct trial_link *link,
			   struct link_event event)
{
	if (!link)
		return;
	array_reserve(link->events, link->event_count);
	link->events[link->event_count++] = event;
	entry->merger->bytes += sizeof(event);
}

static void note_radio(struct trial *trial, const json_t *line)
{
	unsigned int kbps = member_integer(line, "bitrate_kbps");
	bool is_legacy = false;

	trial->channel_mhz = trial->channel_mhz ?:
				     member_integer(line, "channel_mhz");
	if (!kbps)
		return;
	for (size_t i = 0; i < PHY_LEGACY_RATES; i++)
		is_legacy |= phy_legacy_kbps[i] == kbps;
	trial->has_ht_rates |= !is_legacy;
	trial->least_kbps = MIN(trial->least_kbps ?: kbps, kbps);
	trial->most_kbps = MAX(trial->most_kbps, kbps);
}

static double share_in(const json_t *line, const char *key)
{
	return fmin(fmax(member_number(line, key), 0), 1);
}

void read_link(const struct entry *entry)
{
	const json_t *line = entry->line;
	struct trial_link *link = link_to(entry, member_text(line, "address"));
	bool has_failed = json_is_true(json_object_get(line, "failed"));
	struct link_event event = { entry->time_s, NULL, false };
	unsigned int side;

	if (!link)
		return;
	side = link->ends[1] == entry->file->node;
	if (!entry->trial->nodes[link->ends[!side]].directory)
		read_name(entry, &entry->trial->nodes[link->ends[!side]]);
	if (has_failed)
		event.symptom = "frames were not acknowledged";
	else if (!link->has_failed[side])
		event.time_s -= member_number(line, "heard_ms_ago") / 1000;
	if (!has_failed || !link->has_failed[side])
		link_add_event(entry, link, event);
	link->has_failed[side] = has_failed;
	link->is_radio |= member_number(line, "channel_mhz") > 0;
	link->has_hellos |= share_in(line, "quality_in") > 0;
	note_radio(entry->trial, line);
	array_reserve(link->readings, link->reading_count);
	link->readings[link->reading_count++] = (struct reading){
		entry->time_s,
		side,
		share_in(line, "quality_in"),
		share_in(line, "quality_out"),
		member_number(line, "rate_mbps"),
		member_number(line, "signal_dbm"),
	};
	entry->merger->bytes += sizeof(struct reading);
}

static void add_neighbour_event(const struct entry *entry, const char *symptom,
				bool was_idle)
{
	link_add_event(entry,
		       link_to(entry, member_text(entry->line, "address")),
		       (struct link_event){ entry->time_s, symptom, was_idle });
}

void read_link_works(const struct entry *entry)
{
	add_neighbour_event(entry, NULL, false);
}

void read_hop_failed(const struct entry *entry)
{
	const char *cause = member_text(entry->line, "cause") ?: "";

	add_neighbour_event(entry,
			    strcmp(cause, "frames-failed") ?
				    "probes got no answer" :
				    "frames were not acknowledged",
			    false);
}

void read_neighbour_lost(const struct entry *entry)
{
	add_neighbour_event(entry, "nothing more was heard", true);
}

void note_heard(const struct entry *entry, const char *address, bool is_data)
{
	double time_s = entry->time_s - sample_span_s(entry) / 2;
	struct trial_link *link = link_to(entry, address);

	if (!link)
		return;
	numbers_add(&link->alive, time_s);
	numbers_add(&own_node(entry)->hears, time_s);
	numbers_add(&entry->trial->nodes[node_at(entry, address)].heard,
		    time_s);
	if (is_data)
		numbers_add(&link->carried, time_s);
	entry->merger->bytes += 4 * sizeof(time_s);
}
