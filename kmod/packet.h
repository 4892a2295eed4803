/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads an IP packet of either family. */
#ifndef _MARAS_PACKET_H
#define _MARAS_PACKET_H

#include <linux/if_arp.h>
#include <linux/udp.h>
#include <net/dsfield.h>
#include <net/ip.h>
#include <net/route.h>

#include "ipv6.h"
#include "key.h"

/**
 * struct maras_payload - what follows the options or extension headers
 * @protocol: IPPROTO_NONE if that cannot be told
 * @is_fragment: the packet is one of a datagram's
 * @id: what the datagram's fragments share, if @is_fragment
 * @offset: of the protocol's header, or 0 if this packet does not hold it
 */
struct maras_payload {
	u8 protocol;
	bool is_fragment;
	u32 id;
	unsigned int offset;
};

static inline bool maras_is_ipv6(const struct sk_buff *skb)
{
	return IS_ENABLED(CONFIG_IPV6) && skb->protocol == htons(ETH_P_IPV6);
}

static inline u8 maras_ttl(const struct sk_buff *skb)
{
	return maras_is_ipv6(skb) ? ipv6_hdr(skb)->hop_limit : ip_hdr(skb)->ttl;
}

static inline u8 maras_class(const struct sk_buff *skb)
{
	return IPTOS_PREC(maras_is_ipv6(skb) ? ipv6_get_dsfield(ipv6_hdr(skb)) :
					       ipv4_get_dsfield(ip_hdr(skb))) >>
	       5;
}

/* A quick look, which misses an IPv6 fragment behind another extension. */
static inline bool maras_is_fragment(const struct sk_buff *skb)
{
	if (maras_is_ipv6(skb))
		return ipv6_hdr(skb)->nexthdr == NEXTHDR_FRAGMENT;
	return ip_is_fragment(ip_hdr(skb));
}

/* Puts @number where it tells equal packets apart. */
static inline int maras_set_number(struct sk_buff *skb, u32 number)
{
	int err = skb_ensure_writable(skb, maras_is_ipv6(skb) ?
						   sizeof(struct ipv6hdr) :
						   sizeof(struct iphdr));

	if (err)
		return err;
	if (maras_is_ipv6(skb)) {
		ip6_flow_hdr(ipv6_hdr(skb), ipv6_get_dsfield(ipv6_hdr(skb)),
			     htonl(number) & IPV6_FLOWLABEL_MASK);
	} else if (!ip_is_fragment(ip_hdr(skb))) {
		csum_replace2(&ip_hdr(skb)->check, ip_hdr(skb)->id,
			      htons(number));
		ip_hdr(skb)->id = htons(number);
	}
	return 0;
}

/* The addresses in the header. */
static inline void maras_ends_of(const struct sk_buff *skb,
				 struct maras_key *key)
{
	if (maras_is_ipv6(skb)) {
		key->destination = ipv6_hdr(skb)->daddr;
		key->source = ipv6_hdr(skb)->saddr;
	} else {
		ipv6_addr_set_v4mapped(ip_hdr(skb)->daddr, &key->destination);
		ipv6_addr_set_v4mapped(ip_hdr(skb)->saddr, &key->source);
	}
}

/* The same, with the gateway of the packet's route if that has one. */
static inline void maras_key_of(const struct sk_buff *skb,
				struct maras_key *key)
{
	maras_ends_of(skb, key);
	if (maras_is_ipv6(skb))
		key->destination = *maras_ipv6_next_hop(skb);
	else if (skb_rtable(skb)->rt_gw_family == AF_INET)
		key->destination.s6_addr32[3] = skb_rtable(skb)->rt_gw4;
	else if (skb_rtable(skb)->rt_gw_family == AF_INET6)
		key->destination = skb_rtable(skb)->rt_gw6;
}

static inline void maras_payload_of(const struct sk_buff *skb,
				    struct maras_payload *payload)
{
	const struct iphdr *ip = ip_hdr(skb);

	if (maras_is_ipv6(skb)) {
		maras_ipv6_payload(skb, payload);
		return;
	}
	payload->protocol = ip->protocol;
	payload->is_fragment = ip_is_fragment(ip);
	payload->id = (__force u32)ip->id;
	payload->offset = skb_network_offset(skb) + ip_hdrlen(skb);
	if (ip->frag_off & htons(IP_OFFSET))
		payload->offset = 0;
}

/* The destination port, or 0 if the packet holds no UDP header. */
static inline __be16 maras_udp_port(const struct sk_buff *skb,
				    const struct maras_payload *payload)
{
	const struct udphdr *udp;
	struct udphdr buffer;

	if (payload->protocol != IPPROTO_UDP || !payload->offset)
		return 0;
	udp = skb_header_pointer(skb, payload->offset, sizeof(buffer), &buffer);
	return udp ? udp->dest : 0;
}

/* The link address that a packet came from, if it still has its frame. */
static inline const u8 *maras_link_source(const struct net_device *in,
					  const struct sk_buff *skb)
{
	if (!in || in->type != ARPHRD_ETHER || !skb_mac_header_was_set(skb) ||
	    skb_network_header(skb) - skb_mac_header(skb) < ETH_HLEN)
		return NULL;
	return eth_hdr(skb)->h_source;
}

#endif /* _MARAS_PACKET_H */
