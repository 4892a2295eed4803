// SPDX-License-Identifier: GPL-2.0-only
/* MARAS: a next hop for every packet, drawn by the weights that marasd sets. */

#include <linux/module.h>

#include "forward.h"
#include "interface.h"
#include "mesh.h"
#include "netlink.h"
#include "report.h"

static int __init maras_init(void)
{
	int err;

	maras_forward_init();
	err = maras_report_init();
	if (err)
		return err;
	err = maras_mesh_init();
	if (err)
		goto err_report;
	err = maras_interface_init();
	if (err)
		goto err_mesh;
	err = maras_netlink_init();
	if (err)
		goto err_interface;
	return 0;

err_interface:
	maras_interface_exit();
err_mesh:
	maras_mesh_exit();
err_report:
	maras_report_exit();
	return err;
}

static void __exit maras_exit(void)
{
	maras_netlink_exit();
	maras_interface_exit();
	maras_mesh_exit();
	maras_report_exit();
	/* Routes are freed by a callback in this module. */
	rcu_barrier();
}

module_init(maras_init);
module_exit(maras_exit);

MODULE_LICENSE("GPL");
MODULE_DESCRIPTION("Weighted next-hop forwarding for ad hoc networks");
MODULE_VERSION("0.1.0");
