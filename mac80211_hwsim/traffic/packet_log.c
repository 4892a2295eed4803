// SPDX-License-Identifier: GPL-2.0-only
/* Records what becomes of each packet of a flow. */
#include "traffic/packet_log.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "util/array.h"

uint32_t packet_log_send(struct packet_log *log, int64_t now_ns,
			 unsigned int bytes, uint8_t dscp, bool possible)
{
	array_reserve(log->packets, log->count);
	log->packets[log->count] = (struct packet_record){
		.sent_ns = now_ns,
		.bytes = bytes,
		.dscp = dscp,
		.possible = possible,
	};
	return log->count++;
}

void packet_record_send(struct packet_record *packet, unsigned int node,
			unsigned int hidden_relays)
{
	packet->senders |= UINT64_C(1) << node % 64;
	packet->hidden_relays = hidden_relays;
}

void packet_log_arrive(struct packet_log *log, uint32_t sequence,
		       int64_t now_ns, unsigned int ip_hops)
{
	struct packet_record *packet;

	if (sequence >= log->count)
		return;
	packet = &log->packets[sequence];
	if (packet->arrivals == UINT16_MAX || packet->arrivals++)
		return;
	packet->arrived_ns = now_ns;
	packet->hops = ip_hops + packet->hidden_relays;
	packet->reordered = sequence < log->highest_arrived;
	log->highest_arrived = MAX(log->highest_arrived, sequence);
}

void packet_log_start_at(struct packet_log *log, int64_t start_ns)
{
	uint32_t early = 0;

	log->start_ns = MAX(log->start_ns, start_ns);
	while (early < log->count && log->packets[early].sent_ns < start_ns)
		early++;
	log->count -= early;
	if (early)
		memmove(log->packets, log->packets + early,
			log->count * sizeof(*log->packets));
}

void packet_log_free(struct packet_log *log)
{
	free(log->packets);
}

static bool is_lost(const struct packet_record *packet, bool with_path)
{
	return !packet->arrivals && (packet->possible || !with_path);
}

int64_t packet_log_next_outage_ns(const struct packet_log *log, bool with_path,
				  uint32_t *next)
{
	const struct packet_record *packets = log->packets;
	int64_t start_ns;

	while (*next < log->count && !is_lost(&packets[*next], with_path))
		++*next;
	if (*next == log->count)
		return -1;
	start_ns = packets[*next].sent_ns;
	while (*next < log->count && is_lost(&packets[*next], with_path))
		++*next;
	if (*next < log->count)
		return packets[*next].sent_ns - start_ns;
	return MAX(log->end_ns, packets[*next - 1].sent_ns) - start_ns;
}

void packet_log_write_csv(const struct packet_log *log, unsigned int flow,
			  FILE *file)
{
	for (uint32_t i = 0; i < log->count; i++) {
		const struct packet_record *packet = &log->packets[i];

		fprintf(file, "%u,%u,%.6f,", flow, i,
			(double)packet->sent_ns / 1e9);
		if (packet->arrivals)
			fprintf(file, "%.6f,%u",
				(double)packet->arrived_ns / 1e9, packet->hops);
		else
			fputc(',', file);
		fprintf(file, ",%u,%d\n", packet->arrivals, packet->possible);
	}
}
