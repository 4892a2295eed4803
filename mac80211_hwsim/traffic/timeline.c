// SPDX-License-Identifier: GPL-2.0-only
/* Sums packets and control traffic over each part of a run. */
#include "traffic/timeline.h"

struct part {
	json_int_t sent, delivered, on_time;
	double delay_ms;
};

int64_t timeline_part_start_ns(const struct timeline *timeline,
			       unsigned int part)
{
	return timeline->start_ns +
	       (timeline->end_ns - timeline->start_ns) * part / TIMELINE_PARTS;
}

/* A log's packets are in the order of their sending. */
static void parts_add(struct part *parts, const struct timeline *timeline,
		      const struct packet_log *log)
{
	unsigned int at = 0;

	for (uint32_t i = 0; i < log->count; i++) {
		const struct packet_record *packet = &log->packets[i];

		while (at + 1 < TIMELINE_PARTS &&
		       packet->sent_ns >=
			       timeline_part_start_ns(timeline, at + 1))
			at++;
		parts[at].sent++;
		if (!packet->arrivals)
			continue;
		parts[at].delivered++;
		parts[at].on_time += packet_is_on_time(log, packet);
		parts[at].delay_ms +=
			(double)(packet->arrived_ns - packet->sent_ns) / 1e6;
	}
}

static json_t *part_measure(const struct part *part, int64_t start_ns,
			    const struct meter_counts *before,
			    const struct meter_counts *after)
{
	return json_pack(
		"{sf sI sI sI so? sI sI}", "time_s",
		(double)start_ns / NS_PER_S, "sent", part->sent, "delivered",
		part->delivered, "on_time", part->on_time, "delay_mean_ms",
		part->delivered ?
			json_real(part->delay_ms / (double)part->delivered) :
			NULL,
		"control_bytes", after->bytes - before->bytes, "control_frames",
		after->frames - before->frames);
}

json_t *timeline_measure(const struct timeline *timeline,
			 const struct traffic *traffic)
{
	static const struct meter_counts nothing;
	struct part parts[TIMELINE_PARTS] = { 0 };
	json_t *list = json_array();

	for (size_t i = 0; i < traffic->count; i++)
		parts_add(parts, timeline, &traffic->logs[i]);
	for (unsigned int i = 0; i < TIMELINE_PARTS; i++)
		json_array_append_new(
			list,
			part_measure(&parts[i],
				     timeline_part_start_ns(timeline, i),
				     i ? &timeline->control[i - 1] : &nothing,
				     &timeline->control[i]));
	return list;
}
