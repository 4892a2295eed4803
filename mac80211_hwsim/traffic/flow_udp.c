// SPDX-License-Identifier: GPL-2.0-only
/* Sends constant-rate and Poisson flows. A payload starts with its sequence number. */
#include "scenario/graph.h"
#include "traffic/flow.h"

#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#define INITIAL_TTL 64
#define RECEIVE_BUFFER_BYTES (16 * 1024 * 1024)

static int set_option(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value));
}

static void schedule_next(struct flow *flow)
{
	flow->timer.due_ns = scenario_packets_next(&flow->next) ?
				     loop_ns(flow->next.time_s) :
				     LOOP_NEVER;
}

/* Where nothing moves, the answer holds until a fault begins or ends. */
static bool is_possible(struct flow *flow)
{
	const struct scenario *scenario = flow->network->scenario;
	double now_s = loop_now_s(&flow->network->loop);

	if (now_s < flow->path_known_until_s)
		return flow->has_path;
	flow->has_path = scenario_hops(scenario, flow->plan->source,
				       flow->plan->destination, now_s) >= 0;
	if (!scenario->moves)
		flow->path_known_until_s = scenario_next_fault_change(scenario,
								      now_s);
	return flow->has_path;
}

static void send_packet(void *context)
{
	static uint32_t payload[(UINT16_MAX + 1) / sizeof(uint32_t)];
	struct flow *flow = context;
	struct loop *loop = &flow->network->loop;
	struct sockaddr_in address = flow_address(flow);
	uint32_t sequence = packet_log_send(flow->log, loop->now_ns,
					    flow->next.bytes, flow->next.dscp,
					    is_possible(flow));

	if (flow->dscp != flow->next.dscp) {
		flow->dscp = flow->next.dscp;
		set_option(flow->sender.fd, IPPROTO_IP, IP_TOS,
			   flow->dscp << DSCP_SHIFT);
	}
	payload[0] = htonl(sequence);
	/* A packet that the kernel refuses, with no route or no room, is lost. */
	sendto(flow->sender.fd, payload, flow->next.bytes, 0,
	       (struct sockaddr *)&address, sizeof(address));
	schedule_next(flow);
}

static void receive_packet(void *context)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
	struct flow *flow = context;
	uint32_t sequence;
	struct iovec vector = { &sequence, sizeof(sequence) };
	struct msghdr message = {
		.msg_iov = &vector,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	int ttl;

	if (recvmsg(flow->receiver.fd, &message, 0) != sizeof(sequence) ||
	    !CMSG_FIRSTHDR(&message))
		return;
	memcpy(&ttl, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof(ttl));
	packet_log_arrive(flow->log, ntohl(sequence),
			  flow->network->loop.now_ns, INITIAL_TTL - ttl + 1);
	if (flow->on_arrival)
		flow->on_arrival(flow->context, flow);
}

static int udp_open(struct flow *flow, struct error *error)
{
	struct lab_network *network = flow->network;
	struct sockaddr_in address = flow_address(flow);
	int from, to;

	from = lab_node_socket(&network->nodes[flow->plan->source], AF_INET,
			       SOCK_DGRAM, error);
	to = lab_node_socket(&network->nodes[flow->plan->destination], AF_INET,
			     SOCK_DGRAM, error);
	flow->sender.fd = from;
	flow->receiver = (struct loop_watch){ to, receive_packet, flow };
	if (from < 0 || to < 0)
		return -1;
	address.sin_addr.s_addr = INADDR_ANY;
	if (set_option(from, IPPROTO_IP, IP_TTL, INITIAL_TTL) ||
	    set_option(to, IPPROTO_IP, IP_RECVTTL, 1) ||
	    set_option(to, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER_BYTES) ||
	    bind(to, (struct sockaddr *)&address, sizeof(address)))
		return error_set(error, "cannot set up its sockets: %m");

	flow->log->start_ns = loop_ns(flow->plan->start_s);
	flow->log->end_ns = loop_ns(flow->plan->stop_s);
	loop_add_timer(&network->loop, &flow->timer, LOOP_NEVER, send_packet,
		       flow);
	scenario_packets_start(&flow->next, flow->plan);
	schedule_next(flow);
	return loop_watch(&network->loop, &flow->receiver, EPOLLIN);
}

static bool udp_matches(struct flow *flow, const struct frame_summary *packet)
{
	uint32_t sequence;

	if (packet->protocol != IPPROTO_UDP)
		return false;
	if (packet->later_fragment)
		return packet->source == lab_node_address(flow->plan->source);
	if (packet->destination_port != flow_port(flow) ||
	    packet->payload_bytes < sizeof(sequence))
		return false;
	memcpy(&sequence, packet->payload, sizeof(sequence));
	packet_log_relay(flow->log, ntohl(sequence), packet->hidden_relays);
	return true;
}

static json_t *udp_measure(struct flow *flow)
{
	return packet_log_measure(flow->log, 1);
}

const struct flow_ops flow_udp_ops = { udp_open, udp_matches, udp_measure };
