/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds one running flow. Each kind of flow has a file of its own. */
#ifndef TRAFFIC_FLOW_H
#define TRAFFIC_FLOW_H

#include <netinet/in.h>

#include "net/frame.h"
#include "net/network.h"
#include "net/program.h"
#include "scenario/packets.h"
#include "traffic/packet_log.h"

/* Flow N listens on this port plus N, below the ephemeral ports. */
#define FLOW_FIRST_PORT 20000
#define FLOW_MAX_COUNT 10000
/* From a DSCP to the TOS byte. */
#define DSCP_SHIFT 2

struct flow {
	const struct flow_ops *ops;
	const struct scenario_flow *plan;
	struct lab_network *network;
	unsigned int number;
	struct loop_timer timer;
	/* A descriptor is -1 while it is not open. */
	struct loop_watch sender, receiver, listener;
	/* Called for each UDP packet that arrives. May be NULL. */
	void (*on_arrival)(void *context, const struct flow *flow);
	void *context;

	/* UDP */
	struct packet_log *log;
	struct scenario_packets next;
	uint8_t dscp;
	bool has_path;
	double path_known_until_s;
	/* TCP */
	uint64_t received_bytes;
	int64_t latest_byte_ns, longest_stall_ns;
	/* Command */
	struct spawn server, client;
	bool cut_short;
};

struct flow_ops {
	int (*open)(struct flow *flow, struct error *error);
	/* Asked of each packet that is sent between the flow's two ends. */
	bool (*matches)(const struct flow *flow,
			const struct frame_summary *packet);
	json_t *(*measure)(struct flow *flow);
};

extern const struct flow_ops flow_udp_ops, flow_tcp_ops, flow_command_ops;

static inline uint16_t flow_port(const struct flow *flow)
{
	return FLOW_FIRST_PORT + flow->number;
}

union flow_address {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

/* The flow's port at its destination, or to listen on, at any address. */
union flow_address flow_address(const struct flow *flow, bool is_wildcard);
int flow_socket(const struct flow *flow, unsigned int node, int type,
		struct error *error);
/* Sets the option for the flow's family: one of IPPROTO_IP, or of IPPROTO_IPV6. */
int flow_set_option(const struct flow *flow, int fd, int ipv4_option,
		    int ipv6_option, int value);
/* The record of a packet that the flow has sent over UDP, or NULL. */
struct packet_record *flow_udp_record(const struct flow *flow,
				      const struct frame_summary *packet);

#endif
