// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the module needs of the IPv6 stack. That may itself be a module, and
 * absent, so nothing here links against it.
 */

#include <linux/icmpv6.h>
#include <linux/netfilter_ipv6.h>
#include <net/addrconf.h>
#include <net/ip6_route.h>
#include <net/ndisc.h>

#include "compat.h"
#include "packet.h"

const struct in6_addr *maras_ipv6_next_hop(const struct sk_buff *skb)
{
	return rt6_nexthop(container_of(skb_dst(skb), struct rt6_info, dst),
			   &ipv6_hdr(skb)->daddr);
}

static u32 maras_ipv6_fragment_id(const struct sk_buff *skb)
{
	const struct frag_hdr *header;
	struct frag_hdr buffer;
	unsigned int offset = 0;

	if (ipv6_find_hdr(skb, &offset, NEXTHDR_FRAGMENT, NULL, NULL) < 0)
		return 0;
	header = skb_header_pointer(skb, offset, sizeof(buffer), &buffer);
	return header ? (__force u32)header->identification : 0;
}

void maras_ipv6_payload(const struct sk_buff *skb,
			struct maras_payload *payload)
{
	int protocol, flags = 0;

	/* It stays 0 for all but a datagram's first fragment. */
	payload->offset = 0;
	protocol = ipv6_find_hdr(skb, &payload->offset, -1, NULL, &flags);
	payload->protocol = protocol < 0 ? IPPROTO_NONE : protocol;
	payload->is_fragment = flags & IP6_FH_F_FRAG;
	payload->id = payload->is_fragment ? maras_ipv6_fragment_id(skb) : 0;
}

u8 maras_ipv6_discovery_type(const struct sk_buff *skb)
{
	struct maras_payload payload;
	u8 type;

	/* No router has passed it on (RFC 4861, section 3.1). */
	if (ipv6_hdr(skb)->hop_limit != 255)
		return 0;
	maras_ipv6_payload(skb, &payload);
	if (payload.protocol != IPPROTO_ICMPV6 || !payload.offset ||
	    skb_copy_bits(skb, payload.offset, &type, sizeof(type)))
		return 0;
	if (type < NDISC_ROUTER_SOLICITATION || type > NDISC_REDIRECT)
		return 0;
	return type;
}

bool maras_ipv6_is_link_local(const struct sk_buff *skb)
{
	return (__ipv6_addr_type(&ipv6_hdr(skb)->saddr) |
		__ipv6_addr_type(&ipv6_hdr(skb)->daddr)) &
	       IPV6_ADDR_LINKLOCAL;
}

bool maras_ipv6_is_own(struct net *net, const struct in6_addr *address)
{
	return nf_ipv6_chk_addr(net, address, NULL, 0);
}

unsigned int maras_ipv6_mtu(const struct sk_buff *skb, unsigned int most)
{
	return max_t(unsigned int, min(ip6_skb_dst_mtu(skb), most),
		     IPV6_MIN_MTU);
}

void maras_ipv6_too_big(struct sk_buff *skb, unsigned int mtu)
{
	icmpv6_send(skb, ICMPV6_PKT_TOOBIG, 0, mtu);
}

int maras_ipv6_fragment(struct net *net, struct sock *sk, struct sk_buff *skb,
			int (*output)(struct net *net, struct sock *sk,
				      struct sk_buff *skb))
{
	return maras_ip6_fragment(net, sk, skb, output);
}

void maras_ipv6_count_out(struct net_device *dev, unsigned int length)
{
	IP6_UPD_PO_STATS(dev_net(dev), __in6_dev_get(dev), IPSTATS_MIB_OUT,
			 length);
}

struct dst_entry *maras_ipv6_route(struct net *net, const struct in6_addr *to,
				   int oif, u32 mark)
{
	struct flowi flow = {
		.u.ip6 = { .flowi6_oif = oif,
			   .flowi6_mark = mark,
			   .daddr = *to },
	};
	struct dst_entry *dst;

	return nf_ip6_route(net, &dst, &flow, false) ? NULL : dst;
}
