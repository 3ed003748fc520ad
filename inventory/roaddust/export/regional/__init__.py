"""What the writers of air-quality models' files share.

Each such writer has `jobs(analysis)`: small picklable callables that take the folder of results and write
one file each, in any order and on any machine.
"""
