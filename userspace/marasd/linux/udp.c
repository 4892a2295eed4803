// SPDX-License-Identifier: GPL-2.0-only
/*
 * Opens the control sockets, and sends and receives datagrams with their TTLs.
 */
#include "marasd/linux/udp.h"

#include <errno.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "lib/os/endpoint.h"

#define RECEIVE_BATCH 8
#define RECEIVE_BUFFER (512 << 10)
/* The kernel charges a socket no more than this for a short packet. */
#define MOST_CHARGE_BYTES 1024
#define CONTROL_SIZE \
	(CMSG_SPACE(sizeof(int)) + CMSG_SPACE(sizeof(struct in6_pktinfo)))

/* LL-MANET-Routers (RFC 5498) on port 269; every host on a protocol's own. */
static const char *const manet_routers[FAMILIES] = { "224.0.0.109",
						     "ff02::6d" };
static const char *const all_hosts[FAMILIES] = { "255.255.255.255", "ff02::1" };

struct incoming {
	union endpoint from;
	struct iovec vector;
	_Alignas(struct cmsghdr) char control[CONTROL_SIZE];
	uint8_t bytes[DATAGRAM_ACCEPTED_LENGTH];
};

uint16_t udp_port(const struct protocol_ops *protocol)
{
	return protocol->udp_port ? protocol->udp_port : MESSAGE_UDP_PORT;
}

static bool udp_is_ipv4(const struct udp *udp)
{
	return address_family(&udp->self) == FAMILY_IPV4;
}

static union endpoint udp_endpoint(const struct udp *udp,
				   const struct address *address)
{
	return endpoint_in(address_family(&udp->self), address, udp->port);
}

static int set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

static int udp_prepare_ipv4(const struct udp *udp)
{
	struct ip_mreqn group = {
		.imr_multiaddr =
			udp_endpoint(udp, &udp->everyone).ipv4.sin_addr,
		.imr_ifindex = (int)udp->ifindex,
	};
	int fd = udp->fd;

	if (set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_PREC_INTERNETCONTROL) ||
	    set_option(fd, IPPROTO_IP, IP_RECVTTL, 1) ||
	    set_option(fd, IPPROTO_IP, IP_PKTINFO, 1))
		return -1;
	if (udp->port != MESSAGE_UDP_PORT)
		return set_option(fd, SOL_SOCKET, SO_BROADCAST, 1);
	return set_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) ||
	       setsockopt(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group,
			  sizeof(group));
}

static int udp_prepare_ipv6(const struct udp *udp)
{
	struct ipv6_mreq group = {
		udp_endpoint(udp, &udp->everyone).ipv6.sin6_addr, udp->ifindex
	};
	int fd = udp->fd;

	return set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1) ||
	       set_option(fd, IPPROTO_IPV6, IPV6_TCLASS,
			  IPTOS_PREC_INTERNETCONTROL) ||
	       set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) ||
	       set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) ||
	       set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) ||
	       setsockopt(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &group,
			  sizeof(group));
}

static int udp_listen(const struct udp *udp)
{
	union endpoint any = udp_endpoint(udp, &(struct address){ 0 });

	/* This is optional, and fails in a user namespace. */
	set_option(udp->fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER);
	/* SO_DONTROUTE tells the module not to draw a next hop. */
	return set_option(udp->fd, SOL_SOCKET, SO_BINDTOIFINDEX,
			  (int)udp->ifindex) ||
	       set_option(udp->fd, SOL_SOCKET, SO_DONTROUTE, 1) ||
	       (udp_is_ipv4(udp) ? udp_prepare_ipv4(udp) :
				   udp_prepare_ipv6(udp)) ||
	       bind(udp->fd, &any.any, sizeof(any));
}

static enum status udp_explain(const struct udp *udp, const char *interface,
			       struct error *error)
{
	switch (errno) {
	case EADDRINUSE:
		error_set(
			error,
			"UDP port %u is in use on %s; stop the program that \"ss -ulpn\" shows there",
			udp->port, interface);
		return STATUS_BUSY;
	case EACCES:
		error_set(
			error,
			"UDP port %u needs CAP_NET_BIND_SERVICE; run marasd with sudo",
			udp->port);
		return STATUS_PRIVILEGE;
	default:
		error_set(error, "cannot listen on %s: %m", interface);
		return STATUS_FAILURE;
	}
}

enum status udp_open(struct udp *udp, const struct interface *interface,
		     const struct address *self, uint16_t port,
		     struct error *error)
{
	enum family family = address_family(self);
	enum status status;

	*udp = (struct udp){ .ifindex = interface->ifindex,
			     .port = port,
			     .self = *self,
			     .least_charge = MOST_CHARGE_BYTES };
	address_parse(&udp->everyone, port == MESSAGE_UDP_PORT ?
					      manet_routers[family] :
					      all_hosts[family]);
	udp->fd = socket(socket_family(family),
			 SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (udp->fd >= 0 && udp_listen(udp) == 0)
		return STATUS_OK;
	status = udp_explain(udp, interface->name, error);
	if (udp->fd >= 0)
		close(udp->fd);
	return status;
}

static void control_add(struct msghdr *message, int level, int type,
			const void *value, size_t size)
{
	struct cmsghdr *header = (void *)((char *)message->msg_control +
					  message->msg_controllen);

	header->cmsg_level = level;
	header->cmsg_type = type;
	header->cmsg_len = CMSG_LEN(size);
	memcpy(CMSG_DATA(header), value, size);
	message->msg_controllen += CMSG_SPACE(size);
}

static void udp_add_controls(const struct udp *udp, struct msghdr *message,
			     int ttl)
{
	union endpoint self = udp_endpoint(udp, &udp->self);
	struct in_pktinfo ipv4 = { .ipi_ifindex = (int)udp->ifindex,
				   .ipi_spec_dst = self.ipv4.sin_addr };
	struct in6_pktinfo ipv6 = { self.ipv6.sin6_addr, udp->ifindex };

	if (udp_is_ipv4(udp)) {
		control_add(message, IPPROTO_IP, IP_TTL, &ttl, sizeof(ttl));
		control_add(message, IPPROTO_IP, IP_PKTINFO, &ipv4,
			    sizeof(ipv4));
	} else {
		control_add(message, IPPROTO_IPV6, IPV6_HOPLIMIT, &ttl,
			    sizeof(ttl));
		control_add(message, IPPROTO_IPV6, IPV6_PKTINFO, &ipv6,
			    sizeof(ipv6));
	}
}

bool udp_send(const struct udp *udp, const struct address *to,
	      const struct datagram *datagram)
{
	union endpoint endpoint = udp_endpoint(udp, to ? to : &udp->everyone);
	struct iovec vector = { (void *)datagram->bytes, datagram->length };
	_Alignas(struct cmsghdr) char control[CONTROL_SIZE] = { 0 };
	struct msghdr message = {
		.msg_name = &endpoint,
		.msg_namelen = sizeof(endpoint),
		.msg_iov = &vector,
		.msg_iovlen = 1,
		.msg_control = control,
	};

	udp_add_controls(udp, &message, datagram->ttl);
	return sendmsg(udp->fd, &message, 0) >= 0;
}

/* The kernel tells only their memory, which is the same for all short packets. */
unsigned int udp_count_unsent(struct udp *udp)
{
	int bytes = 0;

	if (ioctl(udp->fd, SIOCOUTQ, &bytes) || bytes <= 0)
		return 0;
	if (bytes < udp->least_charge)
		udp->least_charge = bytes;
	return bytes / udp->least_charge;
}

static void datagram_describe(struct datagram *datagram, struct cmsghdr *header)
{
	bool is_ipv4 = header->cmsg_level == IPPROTO_IP;
	struct in6_pktinfo ipv6;
	struct in_pktinfo ipv4;
	int ttl;

	if (header->cmsg_type == (is_ipv4 ? IP_TTL : IPV6_HOPLIMIT)) {
		memcpy(&ttl, CMSG_DATA(header), sizeof(ttl));
		datagram->ttl = ttl;
	} else if (is_ipv4 && header->cmsg_type == IP_PKTINFO) {
		memcpy(&ipv4, CMSG_DATA(header), sizeof(ipv4));
		datagram->is_broadcast = ipv4.ipi_addr.s_addr !=
					 ipv4.ipi_spec_dst.s_addr;
	} else if (!is_ipv4 && header->cmsg_type == IPV6_PKTINFO) {
		memcpy(&ipv6, CMSG_DATA(header), sizeof(ipv6));
		datagram->is_broadcast = IN6_IS_ADDR_MULTICAST(&ipv6.ipi6_addr);
	}
}

void udp_receive(const struct udp *udp, udp_reader *read, void *context)
{
	struct incoming incoming[RECEIVE_BATCH];
	struct mmsghdr messages[RECEIVE_BATCH];
	int count;

	for (int i = 0; i < RECEIVE_BATCH; i++) {
		incoming[i].vector = (struct iovec){ incoming[i].bytes,
						     DATAGRAM_ACCEPTED_LENGTH };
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
		struct msghdr *message = &messages[i].msg_hdr;
		struct neighbour_key from = {
			endpoint_address(&incoming[i].from), udp->ifindex
		};
		struct datagram datagram = {
			.bytes = incoming[i].bytes,
			.is_service = udp->port == MESSAGE_UDP_PORT,
		};

		if (!(message->msg_flags & MSG_TRUNC))
			datagram.length = messages[i].msg_len;
		for (struct cmsghdr *header = CMSG_FIRSTHDR(message); header;
		     header = CMSG_NXTHDR(message, header))
			datagram_describe(&datagram, header);
		read(context, &from, &datagram);
	}
}
