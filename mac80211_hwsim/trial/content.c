// SPDX-License-Identifier: GPL-2.0-only
/* Hands each line of the records to its event's reader. */
#include <string.h>

#include "trial/entry.h"
#include "util/array.h"

static void read_position(const struct entry *entry)
{
	double latitude = member_number(entry->line, "latitude");
	double longitude = member_number(entry->line, "longitude");
	struct track *track = &own_node(entry)->track;

	if (entry->time_s < -MARGIN_S || fabs(latitude) > 90 ||
	    fabs(longitude) > 180 ||
	    entry->time_s > (double)entry->trial->ticks ||
	    (track->count &&
	     entry->time_s < track->points[track->count - 1].time_s))
		return;
	array_reserve(track->points, track->count);
	track->points[track->count++] = (struct waypoint){
		entry->time_s,
		geo_project(&entry->merger->origin, latitude, longitude)
	};
	entry->merger->bytes += sizeof(struct waypoint);
}

static void read_lost(const struct entry *entry)
{
	entry->merger->lost_lines += member_integer(entry->line, "count");
}

static int read_entry(struct merger *merger, struct record_file *file,
		      const json_t *line, double time_s)
{
	static const struct {
		const char *event;
		void (*read)(const struct entry *entry);
	} readers[] = {
		{ "sample", read_sample },
		{ "link", read_link },
		{ "position", read_position },
		{ "neighbour", read_link_works },
		{ "neighbour-lost", read_neighbour_lost },
		{ "hop-failed", read_hop_failed },
		{ "hop-restored", read_link_works },
		{ "salvage", read_salvage },
		{ "daemon", read_daemon },
		{ "daemon-ended", read_daemon_ended },
		{ "end", read_end },
		{ "lost", read_lost },
	};
	struct entry entry = { merger, merger->trial, file, line,
			       clock_to_trial(merger, file->clock, time_s) };

	if (merger->clocks[file->clock].is_left_out)
		return 0;
	if (add_unrecorded_neighbour(&entry))
		return -1;
	for (size_t i = 0; i < ARRAY_COUNT(readers); i++)
		if (!strcmp(readers[i].event, member_text(line, "event")))
			readers[i].read(&entry);
	return 0;
}

int content_read(struct merger *merger)
{
	struct trial *trial = merger->trial;

	for (unsigned int i = 0; i < trial->node_count; i++) {
		trial->nodes[i].is_sampled = xcalloc(trial->ticks,
						     sizeof(bool));
		trial->nodes[i].salvaged = xcalloc(trial->ticks, sizeof(float));
		merger->bytes += trial->ticks * (sizeof(bool) + sizeof(float));
	}
	if (records_read(merger, read_entry))
		return -1;
	trial_adopt_names(trial);
	return 0;
}
