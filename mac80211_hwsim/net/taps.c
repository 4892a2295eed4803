// SPDX-License-Identifier: GPL-2.0-only
/* Reads the nodes' outgoing wired frames from packet sockets. */
#include "net/taps.h"

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <math.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include "util/array.h"
#include "util/memory.h"

#define BUFFER_BYTES (64 * 1024 * 1024)
#define FRAME_BYTES 2048
#define BATCH_FRAMES 64
/* The kernel charges a socket about so much for each byte of a small frame. */
#define BUFFER_OVERHEAD 16
#define FASTEST_RADIO_BPS 300e6
#define LONGEST_INTERVAL_S 1.0

struct tap {
	struct taps *taps;
	unsigned int node;
	struct loop_watch watch;
};

struct taps {
	struct lab_network *network;
	struct meter *meter;
	struct loop_timer timer;
	int64_t interval_ns;
	/* Frames are stamped with the date, which is this far ahead of CLOCK_MONOTONIC. */
	int64_t date_offset_ns;
	uint8_t frames[BATCH_FRAMES][FRAME_BYTES];
	unsigned int count;
	struct tap each[];
};

static bool is_wire(const struct lab_network *network, unsigned int number,
		    int index)
{
	const struct lab_node *node = &network->nodes[number];

	for (unsigned int i = node->radio_count; i < node->interface_count; i++)
		if (node->interfaces[i].index == index)
			return true;
	return false;
}

static void tap_observe(const struct tap *tap, struct mmsghdr *message)
{
	const struct taps *taps = tap->taps;
	const uint8_t *frame = message->msg_hdr.msg_iov->iov_base;
	const struct cmsghdr *stamp = CMSG_FIRSTHDR(&message->msg_hdr);
	struct frame_summary summary;
	struct timespec date = { 0 };
	int64_t time_ns;

	if (stamp)
		memcpy(&date, CMSG_DATA(stamp), sizeof(date));
	time_ns = date.tv_sec * NS_PER_S + date.tv_nsec - taps->date_offset_ns -
		  taps->network->loop.origin_ns;
	capture_wire(&taps->meter->capture, MAX(time_ns, 0) / 1000, frame,
		     message->msg_len);
	frame_summarise_ethernet(&summary, frame, message->msg_len);
	if (meter_is_control(taps->meter, tap->node, &summary))
		meter_count_control(taps->meter, &summary, message->msg_len,
				    false);
}

/* Returns whether more may be waiting. */
static bool tap_read_batch(const struct tap *tap)
{
	struct taps *taps = tap->taps;
	_Alignas(struct cmsghdr) char
		stamps[BATCH_FRAMES][CMSG_SPACE(sizeof(struct timespec))];
	struct sockaddr_ll senders[BATCH_FRAMES];
	struct mmsghdr messages[BATCH_FRAMES];
	struct iovec vectors[BATCH_FRAMES];
	int count;

	for (int i = 0; i < BATCH_FRAMES; i++) {
		vectors[i] = (struct iovec){ taps->frames[i], FRAME_BYTES };
		messages[i].msg_hdr = (struct msghdr){
			.msg_name = &senders[i],
			.msg_namelen = sizeof(senders[i]),
			.msg_iov = &vectors[i],
			.msg_iovlen = 1,
			.msg_control = stamps[i],
			.msg_controllen = sizeof(stamps[i]),
		};
	}
	count = recvmmsg(tap->watch.fd, messages, BATCH_FRAMES, 0, NULL);
	for (int i = 0; i < count; i++)
		if (is_wire(taps->network, tap->node, senders[i].sll_ifindex))
			tap_observe(tap, &messages[i]);
	return count == BATCH_FRAMES;
}

static void tap_ready(void *tap)
{
	tap_read_batch(tap);
}

void taps_read(struct taps *taps)
{
	for (unsigned int i = 0; taps && i < taps->count; i++)
		while (tap_read_batch(&taps->each[i]))
			continue;
}

static void taps_due(void *context)
{
	struct taps *taps = context;

	taps_read(taps);
	taps->timer.due_ns = taps->network->loop.now_ns + taps->interval_ns;
}

/* The time between reads, in which no node can fill its socket's buffer. */
static double taps_interval_s(const struct lab_network *network)
{
	const struct scenario *scenario = network->scenario;
	double interval_s = LONGEST_INTERVAL_S;

	for (unsigned int node = 0; node < network->node_count; node++) {
		double bps = network->nodes[node].radio_count *
			     (scenario->radio.standard == STANDARD_FIXED ?
				      scenario->radio.rate_bps :
				      FASTEST_RADIO_BPS);

		for (size_t i = 0; i < scenario->wire_count; i++)
			if (scenario->wires[i].a == node ||
			    scenario->wires[i].b == node)
				bps += scenario->wires[i].rate_bps;
		if (bps > 0)
			interval_s = fmin(interval_s, 8.0 * BUFFER_BYTES /
							      BUFFER_OVERHEAD /
							      bps);
	}
	return interval_s;
}

static int tap_open(struct taps *taps, unsigned int node, struct error *error)
{
	struct sock_filter outgoing_only[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_PKTTYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, FRAME_BYTES),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	const struct sock_fprog filter = { ARRAY_COUNT(outgoing_only),
					   outgoing_only };
	const struct sockaddr_ll everywhere = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ALL),
	};
	const int bytes = BUFFER_BYTES, yes = 1;
	struct tap *tap = &taps->each[taps->count];
	int fd = lab_node_socket(&taps->network->nodes[node], AF_PACKET,
				 SOCK_RAW, error);

	if (fd < 0)
		return -1;
	*tap = (struct tap){ taps, node, { fd, tap_ready, tap } };
	taps->count++;
	if (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter,
		       sizeof(filter)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &bytes, sizeof(bytes)) ||
	    setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &yes, sizeof(yes)) ||
	    bind(fd, (const struct sockaddr *)&everywhere, sizeof(everywhere)))
		return error_set(error, "cannot listen to the wires: %m");
	return 0;
}

struct taps *taps_open(struct lab_network *network, struct meter *meter,
		       bool is_live, struct error *error)
{
	struct taps *taps = xcalloc(
		1, sizeof(*taps) + network->node_count * sizeof(*taps->each));
	struct timespec date;

	clock_gettime(CLOCK_REALTIME, &date);
	taps->date_offset_ns = date.tv_sec * NS_PER_S + date.tv_nsec -
			       loop_monotonic_ns();
	taps->network = network;
	taps->meter = meter;
	taps->interval_ns = loop_ns(taps_interval_s(network));
	for (unsigned int i = 0; i < network->node_count; i++) {
		struct tap *tap = &taps->each[taps->count];

		if (network->nodes[i].interface_count ==
		    network->nodes[i].radio_count)
			continue;
		if (tap_open(taps, i, error) ||
		    (is_live &&
		     loop_watch(&network->loop, &tap->watch, EPOLLIN))) {
			taps_close(taps);
			return NULL;
		}
	}
	if (!is_live)
		loop_add_timer(&network->loop, &taps->timer, 0, taps_due, taps);
	return taps;
}

void taps_close(struct taps *taps)
{
	for (unsigned int i = 0; taps && i < taps->count; i++)
		close(taps->each[i].watch.fd);
	free(taps);
}
