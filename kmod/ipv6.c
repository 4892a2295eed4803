// SPDX-License-Identifier: GPL-2.0-only
/*
 * Calls into the IPv6 stack. The stack may itself be a module, and absent, so
 * nothing here links against it.
 */

#include <linux/netfilter_ipv6.h>
#include <net/addrconf.h>
#include <net/ip6_route.h>

#include "compat.h"
#include "ipv6.h"

const struct in6_addr *maras_ipv6_next_hop(const struct sk_buff *skb)
{
	return rt6_nexthop(container_of(skb_dst(skb), struct rt6_info, dst),
			   &ipv6_hdr(skb)->daddr);
}

bool maras_ipv6_is_local(struct net *net, const struct in6_addr *address)
{
	return nf_ipv6_chk_addr(net, address, NULL, 0);
}

unsigned int maras_ipv6_mtu(const struct sk_buff *skb, unsigned int limit)
{
	return max_t(unsigned int, min(ip6_skb_dst_mtu(skb), limit),
		     IPV6_MIN_MTU);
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
