// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/udp.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <unistd.h>

#include "core/message.h"

/* LL-MANET-Routers, 224.0.0.109 (RFC 5498). */
#define MANET_ROUTERS 0xe000006d
#define RECEIVE_MAX 2048
#define RECEIVE_BATCH 8
#define RECEIVE_BUFFER (512 << 10)

struct incoming {
	struct sockaddr_in from;
	struct iovec vector;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int)) +
					      CMSG_SPACE(sizeof(
						      struct in_pktinfo))];
	uint8_t bytes[RECEIVE_MAX];
};

uint16_t udp_port(const struct protocol_ops *protocol)
{
	return protocol->udp_port ? protocol->udp_port : MESSAGE_UDP_PORT;
}

static int set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

static int udp_prepare(const struct udp *udp)
{
	struct ip_mreqn group = { .imr_multiaddr.s_addr = udp->everyone,
				  .imr_ifindex = (int)udp->ifindex };
	int fd = udp->fd;

	/* Only a wish: it fails in a user namespace. */
	set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER);
	/* SO_DONTROUTE tells the module not to draw a next hop. */
	if (set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, (int)udp->ifindex) ||
	    set_option(fd, SOL_SOCKET, SO_DONTROUTE, 1) ||
	    set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_PREC_INTERNETCONTROL) ||
	    set_option(fd, IPPROTO_IP, IP_RECVTTL, 1) ||
	    set_option(fd, IPPROTO_IP, IP_PKTINFO, 1))
		return -1;
	if (udp->everyone == htonl(INADDR_BROADCAST))
		return set_option(fd, SOL_SOCKET, SO_BROADCAST, 1);
	return set_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) ||
	       setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group,
			  sizeof(group));
}

int udp_open(struct udp *udp, const struct interface *interface,
	     const struct protocol_ops *protocol, struct error *error)
{
	struct sockaddr_in address = { .sin_family = AF_INET };

	udp->ifindex = interface->ifindex;
	udp->port = udp_port(protocol);
	udp->everyone = htonl(protocol->udp_port ? INADDR_BROADCAST :
						   MANET_ROUTERS);
	udp->fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (udp->fd < 0)
		return error_set(error, "cannot open a UDP socket: %m");

	address.sin_port = htons(udp->port);
	if (udp_prepare(udp) == 0 &&
	    bind(udp->fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return 0;
	if (errno == EADDRINUSE)
		error_set(
			error,
			"UDP port %u is in use on %s; stop the program that \"ss -ulpn\" shows there",
			udp->port, interface->name);
	else if (errno == EACCES)
		error_set(
			error,
			"UDP port %u needs CAP_NET_BIND_SERVICE; run marasd with sudo",
			udp->port);
	else
		error_set(error, "cannot listen on %s: %m", interface->name);
	close(udp->fd);
	return -1;
}

bool udp_send(const struct udp *udp, const struct address *to,
	      const struct datagram *datagram)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_port = htons(udp->port),
				       .sin_addr.s_addr = udp->everyone };
	struct iovec vector = { (void *)datagram->bytes, datagram->length };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = { 0 };
	struct msghdr message = {
		.msg_name = &address,
		.msg_namelen = sizeof(address),
		.msg_iov = &vector,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	struct cmsghdr *header = (struct cmsghdr *)control;
	int ttl = datagram->ttl;

	if (to)
		memcpy(&address.sin_addr, address_bytes(to),
		       sizeof(address.sin_addr));
	header->cmsg_level = IPPROTO_IP;
	header->cmsg_type = IP_TTL;
	header->cmsg_len = CMSG_LEN(sizeof(ttl));
	memcpy(CMSG_DATA(header), &ttl, sizeof(ttl));
	return sendmsg(udp->fd, &message, 0) >= 0;
}

static void datagram_describe(struct datagram *datagram, struct msghdr *message)
{
	for (struct cmsghdr *header = CMSG_FIRSTHDR(message); header;
	     header = CMSG_NXTHDR(message, header)) {
		struct in_pktinfo info;
		int ttl;

		if (header->cmsg_type == IP_TTL) {
			memcpy(&ttl, CMSG_DATA(header), sizeof(ttl));
			datagram->ttl = ttl;
		} else if (header->cmsg_type == IP_PKTINFO) {
			memcpy(&info, CMSG_DATA(header), sizeof(info));
			datagram->is_broadcast = info.ipi_addr.s_addr !=
						 info.ipi_spec_dst.s_addr;
		}
	}
}

void udp_receive(const struct udp *udp, udp_reader *read, void *context)
{
	struct incoming incoming[RECEIVE_BATCH];
	struct mmsghdr messages[RECEIVE_BATCH];
	int count;

	for (int i = 0; i < RECEIVE_BATCH; i++) {
		incoming[i].vector = (struct iovec){ incoming[i].bytes,
						     RECEIVE_MAX };
		messages[i].msg_hdr = (struct msghdr){
			.msg_name = &incoming[i].from,
			.msg_namelen = sizeof(incoming[i].from),
			.msg_iov = &incoming[i].vector,
			.msg_iovlen = 1,
			.msg_control = incoming[i].control,
			.msg_controllen = sizeof(incoming[i].control),
		};
	}
	count = recvmmsg(udp->fd, messages, RECEIVE_BATCH, 0, NULL);
	for (int i = 0; i < count; i++) {
		struct in_addr *source = &incoming[i].from.sin_addr;
		struct neighbour_key from = { address_from_bytes(
						      source, sizeof(*source)),
					      udp->ifindex };
		struct datagram datagram = { .bytes = incoming[i].bytes };

		if (!(messages[i].msg_hdr.msg_flags & MSG_TRUNC))
			datagram.length = messages[i].msg_len;
		datagram_describe(&datagram, &messages[i].msg_hdr);
		read(context, &from, &datagram);
	}
}
