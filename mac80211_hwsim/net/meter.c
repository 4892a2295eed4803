// SPDX-License-Identifier: GPL-2.0-only
/* Counts control traffic, and feeds the capture. */
#include "net/meter.h"

void meter_observe(struct meter *meter, const struct meter_transmission *sent)
{
	struct meter_counts *control = &meter->control;
	struct frame_summary summary;

	if (meter->capture && !sent->is_retry)
		capture_frame(meter->capture, sent->link, sent->time_us,
			      sent->frame, sent->bytes);
	if (sent->link == CAPTURE_RADIO)
		frame_summarise_wifi(&summary, sent->frame, sent->bytes);
	else
		frame_summarise_ethernet(&summary, sent->frame, sent->bytes);
	if (summary.kind == FRAME_BEACON ||
	    (summary.kind == FRAME_IPV4 && meter->matches &&
	     meter->matches(meter->context, sent->sender, &summary)))
		return;

	control->bytes_with_retries += sent->bytes;
	if (sent->is_retry)
		return;
	control->bytes += sent->bytes;
	control->frames++;
	if (summary.kind == FRAME_ARP) {
		control->arp_bytes += sent->bytes;
		control->arp_frames++;
	}
}

json_t *meter_measure(const struct meter *meter)
{
	const struct meter_counts *control = &meter->control;

	return json_pack("{sI sI sI sI sI}", "bytes", control->bytes, "frames",
			 control->frames, "bytes_with_retries",
			 control->bytes_with_retries, "arp_bytes",
			 control->arp_bytes, "arp_frames", control->arp_frames);
}
