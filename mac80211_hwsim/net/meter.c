// SPDX-License-Identifier: GPL-2.0-only
/* Tells control traffic from the flows', and counts it. */
#include "net/meter.h"

bool meter_is_control(const struct meter *meter, unsigned int sender,
		      const struct frame_summary *summary)
{
	if (summary->kind == FRAME_IP && meter->matches)
		return !meter->matches(meter->context, sender, summary);
	return summary->kind != FRAME_BEACON &&
	       summary->kind != FRAME_BLOCK_ACK;
}

void meter_count_control(struct meter *meter,
			 const struct frame_summary *summary, uint32_t bytes,
			 bool is_retry)
{
	struct meter_counts *control = &meter->control;

	control->bytes_with_retries += bytes;
	if (is_retry)
		return;
	control->bytes += bytes;
	control->frames++;
	if (summary->kind == FRAME_ARP) {
		control->arp_bytes += bytes;
		control->arp_frames++;
	}
}

void meter_note_fate(const struct meter *meter,
		     const struct frame_summary *summary, enum packet_fate fate)
{
	if (summary->kind == FRAME_IP && meter->note_fate)
		meter->note_fate(meter->context, summary, fate);
}

json_t *meter_measure(const struct meter *meter, double duration_s)
{
	const struct meter_counts *control = &meter->control;
	double airtime_s = control->airtime_us / 1e6;

	return json_pack("{sI sI sI sI sI sf sf}", "bytes", control->bytes,
			 "frames", control->frames, "bytes_with_retries",
			 control->bytes_with_retries, "arp_bytes",
			 control->arp_bytes, "arp_frames", control->arp_frames,
			 "airtime_s", airtime_s, "airtime_percent",
			 100 * airtime_s / duration_s);
}
