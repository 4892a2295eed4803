// SPDX-License-Identifier: GPL-2.0-only
/* Reads the nodes' outgoing wired frames from packet sockets. */
#include "net/wires.h"

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <math.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "util/array.h"
#include "util/memory.h"

#define BUFFER_BYTES (64 * 1024 * 1024)
#define FRAME_BYTES 2048
#define BATCH_FRAMES 64
/* The kernel charges a socket about so much for each byte of a small frame. */
#define BUFFER_OVERHEAD 16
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
	uint8_t frames[BATCH_FRAMES][FRAME_BYTES];
	unsigned int count;
	struct tap each[];
};

static bool is_wire(const struct lab_network *network, unsigned int number,
		    int index)
{
	const struct lab_node *node = &network->nodes[number];

	for (unsigned int i = network->scenario->has_radios;
	     i < node->interface_count; i++)
		if (node->interfaces[i].index == index)
			return true;
	return false;
}

/* Returns whether more may be waiting. */
static bool tap_read_batch(const struct tap *tap)
{
	struct taps *taps = tap->taps;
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
		};
	}
	count = recvmmsg(tap->watch.fd, messages, BATCH_FRAMES, 0, NULL);
	for (int i = 0; i < count; i++) {
		struct meter_transmission sent = {
			.link = CAPTURE_WIRE,
			.sender = tap->node,
			.time_us = taps->network->loop.now_ns / 1000,
			.frame = taps->frames[i],
			.bytes = messages[i].msg_len,
		};

		if (is_wire(taps->network, tap->node, senders[i].sll_ifindex))
			meter_observe(taps->meter, &sent);
	}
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

/* In which no node can fill its buffer. */
static double taps_interval_s(const struct lab_network *network)
{
	const struct scenario *scenario = network->scenario;
	double interval_s = LONGEST_INTERVAL_S;

	for (unsigned int node = 0; node < network->node_count; node++) {
		double bps = scenario->has_radios ? scenario->radio.rate_bps :
						    0;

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
	const int bytes = BUFFER_BYTES;
	struct tap *tap = &taps->each[node];
	int fd = lab_node_socket(&taps->network->nodes[node], AF_PACKET,
				 SOCK_RAW, error);

	if (fd < 0)
		return -1;
	*tap = (struct tap){ taps, node, { fd, tap_ready, tap } };
	taps->count++;
	if (setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter,
		       sizeof(filter)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &bytes, sizeof(bytes)) ||
	    bind(fd, (const struct sockaddr *)&everywhere, sizeof(everywhere)))
		return error_set(error, "cannot listen to the wires: %m");
	return 0;
}

struct taps *taps_open(struct lab_network *network, struct meter *meter,
		       bool is_live, struct error *error)
{
	struct taps *taps = xcalloc(
		1, sizeof(*taps) + network->node_count * sizeof(*taps->each));

	taps->network = network;
	taps->meter = meter;
	taps->interval_ns = loop_ns(taps_interval_s(network));
	for (unsigned int i = 0; i < network->node_count; i++) {
		if (tap_open(taps, i, error) ||
		    (is_live && loop_watch(&network->loop, &taps->each[i].watch,
					   EPOLLIN))) {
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
