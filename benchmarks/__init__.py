"""Speed and front quality, as ratios from one run: python -m benchmarks"""
