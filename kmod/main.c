// SPDX-License-Identifier: GPL-2.0-only
/* Loads and unloads MARAS, which forwards by weighted next hops. */

#include <linux/module.h>

#include "netlink.h"
#include "netns.h"
#include "nexthop.h"
#include "txstatus.h"
#include "watchdog.h"

static int __init maras_init(void)
{
	int err;

	maras_nexthop_init();
	err = maras_tx_status_init(maras_watchdog_work);
	if (err)
		return err;
	err = maras_netns_init();
	if (err)
		goto err_tx_status;
	err = genl_register_family(&maras_family);
	if (err)
		goto err_netns;
	return 0;

err_netns:
	maras_netns_exit();
err_tx_status:
	maras_tx_status_exit();
	return err;
}

static void __exit maras_exit(void)
{
	genl_unregister_family(&maras_family);
	maras_netns_exit();
	maras_tx_status_exit();
}

module_init(maras_init);
module_exit(maras_exit);

MODULE_LICENSE("GPL");
MODULE_DESCRIPTION("Weighted next-hop forwarding for ad hoc networks");
MODULE_VERSION("0.2.0");
