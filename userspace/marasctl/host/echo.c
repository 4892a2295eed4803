// SPDX-License-Identifier: GPL-2.0-only
/* Writes and reads ICMP echo packets, for raw sockets and for packet sockets. */
#include "marasctl/host/echo.h"

#include <netinet/icmp6.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>

#define HOP_LIMIT 64

/* The type of a request and of a reply. The header is the same in both families. */
static const uint8_t echo_types[FAMILIES][2] = {
	[FAMILY_IPV4] = { ICMP_ECHO, ICMP_ECHOREPLY },
	[FAMILY_IPV6] = { ICMP6_ECHO_REQUEST, ICMP6_ECHO_REPLY },
};

static uint32_t sum_words(const void *data, size_t length)
{
	const uint8_t *bytes = data;
	uint32_t sum = 0;

	for (size_t i = 0; i + 1 < length; i += 2)
		sum += bytes[i] << 8 | bytes[i + 1];
	return sum;
}

/* RFC 1071. */
static void checksum_put(uint8_t *field, uint32_t sum)
{
	while (sum > UINT16_MAX)
		sum = (sum >> 16) + (sum & UINT16_MAX);
	field[0] = ~sum >> 8;
	field[1] = ~sum;
}

static size_t ipv4_write(const struct echo *echo, uint8_t *packet,
			 size_t length)
{
	struct iphdr ip = { .version = 4,
			    .ihl = sizeof(ip) / 4,
			    .tot_len = htons(length),
			    .id = htons(echo->id + echo->sequence),
			    .ttl = HOP_LIMIT,
			    .protocol = IPPROTO_ICMP };

	memcpy(&ip.saddr, address_bytes(&echo->source), sizeof(ip.saddr));
	memcpy(&ip.daddr, address_bytes(&echo->destination), sizeof(ip.daddr));
	memcpy(packet, &ip, sizeof(ip));
	checksum_put(packet + offsetof(struct iphdr, check),
		     sum_words(packet, sizeof(ip)));
	return sizeof(ip);
}

static size_t ipv6_write(const struct echo *echo, uint8_t *packet,
			 size_t length)
{
	struct ip6_hdr ip = { 0 };

	ip.ip6_flow = htonl(6 << 28);
	ip.ip6_plen = htons(length - sizeof(ip));
	ip.ip6_nxt = IPPROTO_ICMPV6;
	ip.ip6_hlim = HOP_LIMIT;
	memcpy(&ip.ip6_src, &echo->source, sizeof(ip.ip6_src));
	memcpy(&ip.ip6_dst, &echo->destination, sizeof(ip.ip6_dst));
	memcpy(packet, &ip, sizeof(ip));
	return sizeof(ip);
}

size_t echo_write(const struct echo *echo, uint8_t *packet, size_t length)
{
	enum family family = address_family(&echo->destination);
	struct icmphdr icmp = { .type = echo_types[family][echo->is_reply],
				.un.echo = { htons(echo->id),
					     htons(echo->sequence) } };
	uint32_t sum = 0;
	size_t offset;

	memset(packet, 0, length);
	if (family == FAMILY_IPV4) {
		offset = ipv4_write(echo, packet, length);
	} else {
		offset = ipv6_write(echo, packet, length);
		/* The pseudo-header of RFC 8200. */
		sum = sum_words(&echo->source, ADDRESS_MAX_LENGTH) +
		      sum_words(&echo->destination, ADDRESS_MAX_LENGTH) +
		      (length - offset) + IPPROTO_ICMPV6;
	}
	memcpy(packet + offset, &icmp, sizeof(icmp));
	checksum_put(packet + offset + offsetof(struct icmphdr, checksum),
		     sum + sum_words(packet + offset, sizeof(icmp)));
	return offset;
}

/* These return where the ICMP header starts, or 0 if there is none. */
static size_t ipv4_read(struct echo *echo, const uint8_t *packet)
{
	struct iphdr ip;

	memcpy(&ip, packet, sizeof(ip));
	echo->source = address_from_bytes(&ip.saddr, sizeof(ip.saddr));
	echo->destination = address_from_bytes(&ip.daddr, sizeof(ip.daddr));
	if (ip.protocol != IPPROTO_ICMP || ip.ihl != sizeof(ip) / 4 ||
	    ntohs(ip.frag_off) & IP_OFFMASK)
		return 0;
	return sizeof(ip);
}

static size_t ipv6_read(struct echo *echo, const uint8_t *packet)
{
	struct ip6_hdr ip;

	memcpy(&ip, packet, sizeof(ip));
	echo->source = address_from_bytes(&ip.ip6_src, sizeof(ip.ip6_src));
	echo->destination = address_from_bytes(&ip.ip6_dst, sizeof(ip.ip6_dst));
	return ip.ip6_nxt == IPPROTO_ICMPV6 ? sizeof(ip) : 0;
}

bool echo_read_icmp(struct echo *echo, enum family family,
		    const uint8_t *header)
{
	struct icmphdr icmp;

	memcpy(&icmp, header, sizeof(icmp));
	echo->is_reply = icmp.type == echo_types[family][true];
	echo->id = ntohs(icmp.un.echo.id);
	echo->sequence = ntohs(icmp.un.echo.sequence);
	return echo->is_reply || icmp.type == echo_types[family][false];
}

bool echo_read(struct echo *echo, const uint8_t *packet, size_t length)
{
	enum family family;
	size_t offset;

	if (length < ECHO_HEADERS)
		return false;
	family = packet[0] >> 4 == 4 ? FAMILY_IPV4 : FAMILY_IPV6;
	offset = family == FAMILY_IPV4 ? ipv4_read(echo, packet) :
					 ipv6_read(echo, packet);
	return offset && echo_read_icmp(echo, family, packet + offset);
}
