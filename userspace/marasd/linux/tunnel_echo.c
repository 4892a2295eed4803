// SPDX-License-Identifier: GPL-2.0-only
/*
 * Like BFD's echo, the probe is a tunnelled packet for its own sender, so the far
 * kernel returns it with no help from its daemon. It is dressed as the reply to
 * the datagram that carries it, which a stateful firewall lets through.
 */
#include "marasd/linux/tunnel_echo.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/udp.h>
#include <unistd.h>

#include "lib/os/endpoint.h"
#include "marasd/linux/tunnel.h"

#define GPE_FLAGS 0x0c
#define GPE_IPV4 1
#define GPE_IPV6 2
#define ECHO_TTL 64

struct probe {
	uint8_t gpe[8];
	union {
		struct {
			struct iphdr ip;
			struct udphdr udp;
		} v4;
		struct {
			struct ip6_hdr ip;
			struct udphdr udp;
		} v6;
	};
};

/* RFC 1071, in network order. */
static uint16_t checksum(const void *start, size_t length, uint32_t sum)
{
	const uint8_t *bytes = start;

	for (size_t i = 0; i < length; i += 2)
		sum += bytes[i] << 8 | bytes[i + 1];
	while (sum > UINT16_MAX)
		sum = (sum >> 16) + (sum & UINT16_MAX);
	return htons(~sum) ?: UINT16_MAX;
}

int tunnel_echo_open(const struct address *self)
{
	union endpoint local = endpoint_of(self, 0);
	int fd = socket(local.any.sa_family,
			SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int class = IPTOS_CLASS_CS6;

	if (fd < 0)
		return -1;
	if (bind(fd, &local.any, sizeof(local))) {
		close(fd);
		return -1;
	}
	setsockopt(fd, IPPROTO_IP, IP_TOS, &class, sizeof(class));
	setsockopt(fd, IPPROTO_IPV6, IPV6_TCLASS, &class, sizeof(class));
	return fd;
}

static size_t probe_fill_ipv4(struct probe *probe, const union endpoint *local,
			      const union endpoint *far, struct udphdr udp)
{
	probe->gpe[3] = GPE_IPV4;
	probe->v4.udp = udp;
	probe->v4.ip = (struct iphdr){ .version = 4,
				       .ihl = sizeof(struct iphdr) / 4,
				       .tos = IPTOS_CLASS_CS6,
				       .tot_len = htons(sizeof(probe->v4)),
				       .ttl = ECHO_TTL,
				       .protocol = IPPROTO_UDP,
				       .saddr = far->ipv4.sin_addr.s_addr,
				       .daddr = local->ipv4.sin_addr.s_addr };
	probe->v4.ip.check = checksum(&probe->v4.ip, sizeof(struct iphdr), 0);
	return sizeof(probe->v4);
}

static size_t probe_fill_ipv6(struct probe *probe, const union endpoint *local,
			      const union endpoint *far, struct udphdr udp)
{
	size_t addresses_at = offsetof(struct ip6_hdr, ip6_src);

	probe->gpe[3] = GPE_IPV6;
	probe->v6.udp = udp;
	probe->v6.ip.ip6_flow = htonl(6 << 28 | IPTOS_CLASS_CS6 << 20);
	probe->v6.ip.ip6_plen = udp.len;
	probe->v6.ip.ip6_nxt = IPPROTO_UDP;
	probe->v6.ip.ip6_hlim = ECHO_TTL;
	probe->v6.ip.ip6_src = far->ipv6.sin6_addr;
	probe->v6.ip.ip6_dst = local->ipv6.sin6_addr;
	probe->v6.udp.check = checksum((uint8_t *)&probe->v6 + addresses_at,
				       sizeof(probe->v6) - addresses_at,
				       sizeof(udp) + IPPROTO_UDP);
	return sizeof(probe->v6);
}

void tunnel_echo_send(int fd, const struct address *node)
{
	union endpoint far = endpoint_of(node, TUNNEL_UDP_PORT), local = { 0 };
	struct udphdr udp = { .source = far.ipv4.sin_port,
			      .len = htons(sizeof(udp)) };
	struct probe probe = { .gpe = { GPE_FLAGS } };
	size_t length;

	if (getsockname(fd, &local.any, &(socklen_t){ sizeof(local) }))
		return;
	udp.dest = local.ipv4.sin_port;
	if (address_family(node) == FAMILY_IPV4)
		length = probe_fill_ipv4(&probe, &local, &far, udp);
	else
		length = probe_fill_ipv6(&probe, &local, &far, udp);
	sendto(fd, &probe, sizeof(probe.gpe) + length, 0, &far.any,
	       sizeof(far));
}

struct address tunnel_echo_receive(int fd)
{
	union endpoint far = { 0 };

	if (recvfrom(fd, NULL, 0, 0, &far.any, &(socklen_t){ sizeof(far) }) <
		    0 ||
	    far.ipv4.sin_port != htons(TUNNEL_UDP_PORT))
		return (struct address){ 0 };
	return endpoint_address(&far);
}
