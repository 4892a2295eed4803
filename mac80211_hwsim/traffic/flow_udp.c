// SPDX-License-Identifier: GPL-2.0-only
/* Sends constant-rate and Poisson flows. A payload starts with its sequence number. */
#include "traffic/flow.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include "scenario/graph.h"

#define INITIAL_TTL 64
#define PACKETS_PER_READ 32
/* Where nodes move, the search for a path is repeated this often. */
#define PATH_STEADY_S 0.005
#define SOCKET_BUFFER_BYTES (16 * 1024 * 1024)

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
	flow->path_known_until_s = scenario_next_fault_change(scenario, now_s);
	if (scenario->moves)
		flow->path_known_until_s = fmin(flow->path_known_until_s,
						now_s + PATH_STEADY_S);
	return flow->has_path;
}

static void send_packet(void *context)
{
	static uint32_t payload[(UINT16_MAX + 1) / sizeof(uint32_t)];
	struct flow *flow = context;
	struct loop *loop = &flow->network->loop;
	union flow_address address = flow_address(flow, false);
	uint32_t sequence = packet_log_send(flow->log, loop->now_ns,
					    flow->next.bytes, flow->next.dscp,
					    is_possible(flow));

	if (flow->dscp != flow->next.dscp) {
		flow->dscp = flow->next.dscp;
		flow_set_option(flow, flow->sender.fd, IP_TOS, IPV6_TCLASS,
				flow->dscp << DSCP_SHIFT);
	}
	payload[0] = htonl(sequence);
	if (sendto(flow->sender.fd, payload, flow->next.bytes, 0, &address.any,
		   sizeof(address)) < 0)
		flow->log->packets[sequence].fate =
			errno == EAGAIN || errno == ENOBUFS ? FATE_SOCKET_FULL :
							      FATE_NO_ROUTE;
	schedule_next(flow);
}

static void take_packet(struct flow *flow, const struct mmsghdr *message)
{
	const struct cmsghdr *control = CMSG_FIRSTHDR(&message->msg_hdr);
	const uint32_t *sequence = message->msg_hdr.msg_iov->iov_base;
	int ttl;

	if (message->msg_len != sizeof(*sequence) || !control)
		return;
	memcpy(&ttl, CMSG_DATA(control), sizeof(ttl));
	packet_log_arrive(flow->log, ntohl(*sequence),
			  flow->network->loop.now_ns, INITIAL_TTL - ttl + 1);
	if (flow->on_arrival)
		flow->on_arrival(flow->context, flow);
}

static void receive_packets(void *context)
{
	_Alignas(struct cmsghdr) char controls[PACKETS_PER_READ]
					      [CMSG_SPACE(sizeof(int))];
	struct mmsghdr messages[PACKETS_PER_READ];
	struct iovec vectors[PACKETS_PER_READ];
	uint32_t sequences[PACKETS_PER_READ];
	struct flow *flow = context;
	int count;

	for (int i = 0; i < PACKETS_PER_READ; i++) {
		vectors[i] = (struct iovec){ &sequences[i],
					     sizeof(*sequences) };
		messages[i].msg_hdr = (struct msghdr){
			.msg_iov = &vectors[i],
			.msg_iovlen = 1,
			.msg_control = controls[i],
			.msg_controllen = sizeof(controls[i]),
		};
	}
	count = recvmmsg(flow->receiver.fd, messages, PACKETS_PER_READ, 0,
			 NULL);
	for (int i = 0; i < count; i++)
		take_packet(flow, &messages[i]);
}

static int udp_open(struct flow *flow, struct error *error)
{
	struct lab_network *network = flow->network;
	union flow_address address = flow_address(flow, true);
	int from = flow_socket(flow, flow->plan->source, SOCK_DGRAM, error);
	int to = flow_socket(flow, flow->plan->destination, SOCK_DGRAM, error);
	const int bytes = SOCKET_BUFFER_BYTES;

	flow->sender.fd = from;
	flow->receiver = (struct loop_watch){ to, receive_packets, flow };
	if (from < 0 || to < 0)
		return -1;
	if (flow_set_option(flow, from, IP_TTL, IPV6_UNICAST_HOPS,
			    INITIAL_TTL) ||
	    flow_set_option(flow, to, IP_RECVTTL, IPV6_RECVHOPLIMIT, 1) ||
	    setsockopt(to, SOL_SOCKET, SO_RCVBUFFORCE, &bytes, sizeof(bytes)) ||
	    bind(to, &address.any, sizeof(address)))
		return error_set(error, "cannot set up its sockets: %m");
	/* With back-pressure, mac80211's queues should fill before the socket's. */
	if (network->scenario->radio.standard != STANDARD_FIXED)
		setsockopt(from, SOL_SOCKET, SO_SNDBUFFORCE, &bytes,
			   sizeof(bytes));

	flow->log->deadline_ns = loop_ns(network->scenario->deadline_s);
	flow->log->start_ns = loop_ns(flow->plan->start_s);
	flow->log->end_ns = loop_ns(flow->plan->stop_s);
	loop_add_timer(&network->loop, &flow->timer, LOOP_NEVER, send_packet,
		       flow);
	scenario_packets_start(&flow->next, flow->plan);
	schedule_next(flow);
	return loop_watch(&network->loop, &flow->receiver, EPOLLIN);
}

struct packet_record *flow_udp_record(const struct flow *flow,
				      const struct frame_summary *packet)
{
	uint32_t sequence;

	if (packet->destination_port != flow_port(flow) ||
	    packet->payload_bytes < sizeof(sequence))
		return NULL;
	memcpy(&sequence, packet->payload, sizeof(sequence));
	sequence = ntohl(sequence);
	return sequence < flow->log->count ? &flow->log->packets[sequence] :
					     NULL;
}

static bool udp_matches(const struct flow *flow,
			const struct frame_summary *packet)
{
	if (packet->protocol == IPPROTO_UDP && packet->later_fragment)
		return lab_node_of_address(&packet->source) ==
		       (int)flow->plan->source;
	return flow_udp_record(flow, packet);
}

static json_t *udp_measure(struct flow *flow)
{
	return packet_log_measure(flow->log, 1);
}

const struct flow_ops flow_udp_ops = { udp_open, udp_matches, udp_measure };
